# A switch that the participant presses at will, by lifting the toes of both feet, or trying to.
# docs/switch.md explains every setting.
version: 1
paradigm: switch
language: en            # or fa
by_voice: false         # speak the cues, for closed eyes

trials: 60              # cued movements in a calibration
trials_per_run: 30      # then a break
still_every: 3          # movements for each cue to keep still, which keeps the cue itself from being learnt
idle_every: 10          # movements between two stretches of rest
idle_seconds: 30        # more rest gives a better estimate of false activations
ready_seconds: 2        # the cross, before the cue
trial_seconds: 5.5      # after the cue
beep: true

hit_window: [1, 3.5]    # seconds after a cue in which an activation is a hit
false_budget:           # false activations a minute that training may allow; empty is 0.5
threshold:              # empty: as trained
dwell:                  # seconds over the threshold; empty: as trained
refractory: 3           # seconds of silence after an activation
screen_old_calibrations: true   # block on tremor also with a calibration from an earlier release
prompts: 0              # cued movements in a scored online test; 0 is free use
press_key:              # such as Space: each activation presses it in another program

demo:
  trials: 15
  idle_every: 8
  idle_seconds: 8
  ready_seconds: 1
  trial_seconds: 4.25
  gap_seconds: [0.2, 0.8]
  prompts: 6
