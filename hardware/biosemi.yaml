# Written from the connector's source or documents, and not tried on hardware.
# To change it, copy it into hardware/ in your workspace. docs/amplifiers.md explains the keys.
version: 1
title: BioSemi ActiveTwo
manufacturer: BioSemi
start: >-
  Close ActiView. In the BioSemi LSL connector, choose the channel subset that fits your cap, and
  press Link. The stream names pins, not sites: the standard caps of 32 and 64 are assumed, and any
  other needs 'labels' or 'rename'.
match:
  - {name: "BioSemi*"}
  - {labels: [A1, A16, A32]}
default_labels:
  - [Fp1, AF3, F7, F3, FC1, FC5, T7, C3, CP1, CP5, P7, P3, Pz, PO3, O1, Oz, O2, PO4, P4, P8, CP6,
     CP2, C4, T8, FC6, FC2, F4, F8, AF4, Fp2, Fz, Cz]
  - [Fp1, AF7, AF3, F1, F3, F5, F7, FT7, FC5, FC3, FC1, C1, C3, C5, T7, TP7, CP5, CP3, CP1, P1, P3,
     P5, P7, P9, PO7, PO3, O1, Iz, Oz, POz, Pz, CPz, Fpz, Fp2, AF8, AF4, AFz, Fz, F2, F4, F6, F8,
     FT8, FC6, FC4, FC2, FCz, Cz, C2, C4, C6, T8, TP8, CP6, CP4, CP2, P2, P4, P6, P8, P10, PO8, PO4,
     O2]
not_eeg: ["EX*", "AUX*", "AIB*"]  # to use one, rename it: {EX1: VEOG}
triggers: [Trig1]
rail: 262144  # µV
reference: average  # the amplifier sends unreferenced voltages
mains: 50  # Hz; 60 in most of the Americas
latency: 0  # seconds by which the stamps are late
display_delay: null  # seconds; `bci-rt timing` measures it
