# Closing or opening the hand against rest, by independent components, as published by Erfanian and Erfani.
extends: imagery-grasp
decoder: ica+mlp
against_rest: true          # false decodes all three classes
cue_rest: false
rate: 256
window: [0.2, 1.2]          # for ica-ar+mlp the paper takes 1.5 s: [0.2, 1.7]
trials: 200                 # 50 to close, 50 to open and 100 of rest
cross_seconds: 2
imagery_seconds: 3
feedback_after: 3           # so the bar never moves

demo:
  trials: 32
