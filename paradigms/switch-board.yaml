# Talking with the switch alone. It uses the participant's calibration of `switch`.
# docs/switch-board.md describes it, and docs/switch.md lists every setting.
extends: switch
board: true
by_voice: true          # offers are spoken as well as shown
needs_speech: true      # stop and signal while speech fails; false for someone who can read the screen
scan_seconds: 0.7       # the least time for each item
sleep_after: 120        # seconds without a selection

demo:
  prompts: 0
  needs_speech: false
  text: Thank you.
