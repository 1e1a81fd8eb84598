paradigm: eyes
trials: 8
