# Written from the connector's source or documents, and not tried on hardware.
# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: OpenBCI Cyton, Daisy or Ganglion, through the OpenBCI GUI
manufacturer: OpenBCI
start: >-
  In the OpenBCI GUI, start the data stream. In the Networking widget choose LSL, set one stream to
  the raw time series with type EEG, and start it. If samples come in bursts of half a second, set
  the latency timer of the dongle's FTDI driver to 1 ms.
match:
  - {source_id: openbcigui}
  - {name: "obci_*"}
channel_counts: [4, 8, 16]  # the GUI types its band power and spectra EEG too
default_labels:  # the Ultracortex Mark IV as it is shipped
  - [Fp1, Fp2, C3, C4, P7, P8, O1, O2]
  - [Fp1, Fp2, C3, C4, P7, P8, O1, O2, F7, F8, F3, F4, T7, T8, P3, P4]
unit: uV
rail: 187500  # µV; a loose lead sits here
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
