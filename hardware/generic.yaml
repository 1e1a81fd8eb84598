# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: Any amplifier that streams EEG on LSL
start: >-
  Start the vendor's LSL connector. Labels and units are taken from the stream; microvolts are
  assumed where it gives none.
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
