"""Saying things: the text, its prediction, phrases, speech, keystrokes and the alarm."""
