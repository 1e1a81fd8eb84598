# Written from the connector's source or documents, and not tried on hardware.
# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: g.tec Unicorn Hybrid Black
manufacturer: g.tec
start: >-
  Pair the headset, open Unicorn LSL in the Unicorn Suite, choose the device, then press Open and
  Start. The stream has no labels, so check the assumed sites against your cap.
match:
  - {type: Data, channels: 17}
  - {name: "UN-*"}
  - {name: "*Unicorn*"}
  - {name: "*_EEG", unit: "", channels: 8, rate: 250}
channel_counts: [8, 17]
default_labels:
  - [Fz, C3, Cz, C4, Pz, PO7, Oz, PO8]
trailing: [AccX, AccY, AccZ, GyroX, GyroY, GyroZ, Battery, Counter, Validation]
unit: uV
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
