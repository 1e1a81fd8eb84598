# Written from the connector's source or documents, and not tried on hardware.
# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: Wearable Sensing DSI-7 or DSI-24
manufacturer: Wearable Sensing
start: >-
  Close DSI-Streamer and run `dsi2lsl --port=PORT` with the headset's serial port.
match:
  - {name: "WS-*"}
  - {manufacturer: "Wearable*Sensing"}
not_eeg: [X1, X2, X3, CM]
triggers: [TRG]
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
