# Cued motor imagery: left or right hand. docs/imagery.md explains every setting.
paradigm: imagery
classes: [left, right]
decoder: default
window: [0.5, 4]            # seconds after the cue from which a trial is decided
adaptation: 40              # trials over which the default decoder follows drift; 0 for never
sites: [C3, C4]             # the channels of the bp, tdp and aar decoders
band: [8, 30]               # Hz, for the CSP decoders and an estimator of your own
borrow: []                  # other people's calibrations or recordings, for the glrcsp decoders

language: en                # or fa, for Persian
trials: 80                  # of a calibration: about 12 minutes
online_trials: 40           # leave empty to go on until stopped
online_cues: true           # false lets the participant choose the class
spoken_cues: false          # true speaks the instructions, cues and results, for closed eyes
trials_between_breaks: 20
cross_seconds: 2
imagery_seconds: 4          # from the cue; never less than the end of the window
feedback_after: 1           # seconds from the cue until the bar moves
result_seconds: 1
gap_seconds: [1.5, 2.5]

press_key:                  # pressed in another program for the first class, such as Left
press_other_key:            # and for the second

demo:
  trials: 20
  online_trials: 8
  trials_between_breaks: 100
  window: [0.5, 3]
  imagery_seconds: 3
  cross_seconds: 1
  result_seconds: 0.7
  gap_seconds: [0.4, 0.7]
