# Written from the connector's source or documents, and not tried on hardware.
# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: Emotiv EPOC or Insight, through EmotivPRO
manufacturer: Emotiv
start: >-
  In EmotivPRO's settings, open Lab Streaming Layer, choose the EEG outlet, and press Start.
match:
  - {name: "EmotivDataStream*"}
not_eeg: [Timestamp, Counter, Interpolate, RawCq, HardwareMarker]
triggers: [Markers]
unit: uV
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
