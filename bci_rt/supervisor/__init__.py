"""Watches a session from a process of its own, owns the alarm, and starts things again.

It keeps one rule: the participant can call for help, or else the computer is calling for them. It must
outlive whatever goes wrong in a session, so it loads no NumPy, PsychoPy or LSL.
"""
