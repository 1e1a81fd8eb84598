# Written from the connector's source or documents, and not tried on hardware.
# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: ANT Neuro eego, through the community connector
manufacturer: ANT Neuro
start: >-
  Close the eego software. In the eegoSports LSL connector, choose the rate and press Link. The
  stream names no sites, so list your cap's under 'labels'. It declares microvolts and probably
  sends volts; the amplitudes settle which.
match:
  - {name: "eego*"}
unit: V
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
