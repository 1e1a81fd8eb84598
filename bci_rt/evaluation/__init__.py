"""Training and scoring on recordings."""
