# A P300 speller to talk with. docs/speller.md explains every setting.
version: 1
paradigm: speller
layout: everyday        # everyday, published, persian, or a file like those in layouts/
stimulus: emoji         # or flash
flashing: adaptive      # or checkerboard, or rowcolumn
flash_seconds: 0.0625
gap_seconds: 0.0625

stopping: dynamic       # or fixed: always `sequences` sequences
confidence: 0.95
pause_seconds: 2        # to find the next key
reading_seconds: 3      # the same, while completions are shown
language_prior: true
completions: true
sleep_seconds: 60       # of looking away; 0 never sleeps
text: ""                # to copy; empty for free spelling
learning: true          # follow the day's response, and save what is learned as a new calibration
few_choices: false      # true offers a row and then a key, in large cells
keystrokes: false       # true also types into the application that has the focus

calibration_words: [GREAT, QUICK, ZEBRA, JUMPS, WORLD]
sequences: 5
enough_auc: 0.88        # calibration ends once cross-validation shows this; 1 never ends it early
idle_seconds: 15        # of looking away after the first word, and then of Call on the dark screen

demo:
  idle_seconds: 0
  calibration_words: [CAT, GO]
  pause_seconds: 1
  sequences: 3
  text: HELLO WORLD
  corrections: false
  attempts: 1
  max_seconds: 10
  sleep_seconds: 0
  switch: false
