# Right hand or right foot, timed as by Mirjalili, Abootalebi and Sadeghi.
extends: imagery
classes: [hand, foot]
sites: [C3, Cz]
window: [0.5, 3.5]
imagery_seconds: 3.5
gap_seconds: [1.75, 2.25]
