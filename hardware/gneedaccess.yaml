# Written from the connector's source or documents, and not tried on hardware.
# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: g.tec g.USBamp, g.HIamp or g.Nautilus, through g.NEEDaccess
manufacturer: g.tec
start: >-
  Start the g.NEEDaccess server, then the LSL connector gNEEDaccess. Scan for the amplifier, name
  the channels in its settings, and press Start.
match:
  - {name: "g.USBamp*"}
  - {name: "g.HIamp*"}
  - {name: "g.Nautilus*"}
  - {name: "*NEEDaccess*"}
not_eeg: [Counter, "ACC *", Link Quality, Battery*, Validation*]
triggers: [Trigger, DIO]
reference: none
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
