# Yes or no by imagining the left or the right hand. It uses the participant's calibration of `imagery`.
extends: imagery
answers: true
questions: {}               # empty lets the operator ask; or list them, as in the demo section
most_trials: 30             # of one question, after which it cannot tell
answer_error: 0.05          # with no control, each of yes and no is given at most this often
swap_sides: true            # the hands change their meanings every third trial, so that drift cancels
spoken_cues: true           # also in its calibration, so that the eyes may stay closed throughout
voice: auto
cross_seconds: 1
gap_seconds: [1, 1.5]

demo:
  trials: 16
  questions:
    Is snow cold?: yes
    Do fish climb trees?: no
  most_trials: 12
