# Right hand or right foot by regularised CSP and sparse representation, as published by Mirjalili,
# Abootalebi and Sadeghi.
extends: imagery-hand-foot
decoder: dlrcsp-cvdiff+src-sl0   # their best; glrcsp+src-sl0 also learns from other people
rate: 100
band: [8, 30]
window: [0.5, 2.5]
imagery_seconds: 3.5
feedback_after: 3.5         # so the bar never moves
cross_seconds: 0.5
gap_seconds: [1.05, 1.55]   # with the cross and the end of the trial, a rest of 1.75 to 2.25 s
