# The protocol of Moradkhani and Shalchyan (2017): 18.5 s a key, and no backspace.
# Their decoder is `--decoder fld`; their other condition is `--set stimulus=flash`.
extends: speller
layout: published
flashing: checkerboard
stopping: fixed
sequences: 5
pause_seconds: 3.5
language_prior: false
completions: false
sleep_seconds: 0
switch: false
extra_keys: []
learning: false
enough_auc: 1
channels: [Fz, Cz, Pz, PO7, PO8, Oz, P3, P4, O1, O2]

demo:
  calibration_words: [CAT, DOG]
  text: HELLO
