"""Set-up. It runs before anything is installed, so it uses the standard library of Python 3.10 alone."""
