# Close the right hand, open it, or rest, after Erfanian and Erfani. Half of all trials are rest.
extends: imagery
classes: [close, open, rest]
against_rest: false         # true decodes only movement or rest, which is far easier
sites: [C3, Cz]
eog: cancel
window: [0.5, 3]
imagery_seconds: 3
trials: 200

demo:
  trials: 24
  online_trials: 8
