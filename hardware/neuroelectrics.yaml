# Written from the connector's source or documents, and not tried on hardware.
# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: Neuroelectrics Enobio or Starstim, through NIC2
manufacturer: Neuroelectrics
start: >-
  In NIC2's settings, name the outlet for Lab Streaming Layer, then load a protocol. The stream
  takes that name followed by -EEG; unless the name says NIC, Enobio or Starstim, or the rate is 500
  Hz, give --hardware neuroelectrics.
match:
  - {name: "NIC*-EEG"}
  - {name: "*Enobio*"}
  - {name: "*Starstim*"}
  - {manufacturer: "Neuroelectrics*"}
  - {name: "*-EEG", unit: "n*"}
  - {name: "*-EEG", unit: "", rate: 500}
unit: nV
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
