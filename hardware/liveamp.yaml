# Written from the connector's source or documents, and not tried on hardware.
# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: Brain Products LiveAmp
manufacturer: Brain Products
start: >-
  Close BrainVision Recorder. In the LiveAmp LSL connector, scan for the amplifier, enter the
  channel labels, and press Link.
match:
  - {name: "LiveAmp*"}
not_eeg: ["AUX*", "ACC*", SampleCounter]
triggers: [Markers, DeviceTrigger]
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
