# The protocol of Mohammadi and Mahloojifar: two runs of 30 trials, no stretches of rest,
# constant-Q filters and a PCVM. Their other pipelines are `--decoder cq-svm`, `cb-pcvm` and `cb-svm`.
extends: switch
decoder: cq-pcvm
idle_seconds: 0
