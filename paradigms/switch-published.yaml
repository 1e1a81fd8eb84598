# The protocol of Mohammadi and Mahloojifar: two runs of 30 trials, a green cross and a down arrow, no rest,
# constant-Q filters and a PCVM. Their other pipelines are `--decoder cq-svm`, `cb-pcvm` and `cb-svm`.
extends: switch
decoder: cq-pcvm
idle_seconds: 0
still_every: 0
cue_style: published
