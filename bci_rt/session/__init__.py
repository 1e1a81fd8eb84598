"""Running a paradigm, live or on a virtual clock."""
