# Written from the connector's source or documents, and not tried on hardware.
# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: Muse, through muse-lsl or BlueMuse
manufacturer: InteraXon
start: >-
  Switch the headband on and run `muselsl stream`, or press Start Streaming in BlueMuse. Its samples
  may be stamped in Unix time.
match:
  - {name: "Muse*"}
  - {manufacturer: Muse}
default_labels:
  - [TP9, AF7, AF8, TP10]
not_eeg: [Right AUX, Left AUX]
unit: uV
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
