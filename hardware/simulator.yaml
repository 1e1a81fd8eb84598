# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: The simulated participant
start: >-
  Run `bci-rt simulate`.
match:
  - {name: bci-rt-simulator}
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
