"""Drawing the speller, in the display's process."""
