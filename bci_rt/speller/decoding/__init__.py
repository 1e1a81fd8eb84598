"""From EEG and flashes to keys: epochs, their scores, the evidence for each key, and learning in use."""
