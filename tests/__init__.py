"""A package, so that no dependency's stray `tests` hides the helpers here."""
