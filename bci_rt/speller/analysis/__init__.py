"""What is made from the speller's recordings: a calibration, its verdict, scores, a report and exports."""
