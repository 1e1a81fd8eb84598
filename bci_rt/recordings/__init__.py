"""Files: XDF recordings, other programs' formats, calibrations."""
