"""Self-contained HTML reports on calibrations and recordings."""
