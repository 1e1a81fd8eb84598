# Left or right hand from two bipolar channels, as published by Ghomi, Mahnam and Yazdchi (2018).
# Their trial lasts 8 s, with the cue at 3 s; the times here count from the cue.
extends: imagery
decoder: bp+tdp+aar         # their best; for online use they advise bp+tdp
rate: 125
sites: [C3, C4]             # bipolar, as FC3 - CP3 and FC4 - CP4; the decoder filters them at 7 to 30 Hz
window: [1, 5]              # the discriminant learns from its second half: seconds 6 to 8 of the trial
cross_seconds: 3
imagery_seconds: 5
feedback_after: 1
