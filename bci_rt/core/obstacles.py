"""Can the participant call for help? If not, an `Obstacle` says why.

The participant's screen, the voice, the console's banner and the fault signal all read this one value.
"""

from enum import StrEnum


class Obstacle(StrEnum):
    """Why the participant cannot call now. Where several apply, the first in this order is the one told."""

    SESSION = "session"
    """The session has died, or does not answer."""
    WINDOW = "window"
    """The participant's window has crashed, or does not answer."""
    STREAM = "stream"
    CAP = "cap"
    """Most of the leads are bad at once, as when the cap is off."""
    RETRAINING = "retraining"
    """The decoder is being trained again without a bad lead."""
    LEADS = "leads"
    """The leads that work are not good enough."""
    HIDDEN = "hidden"
    """The participant's window cannot be seen."""
    OPERATOR = "operator"
    """A person has paused the session."""
    SPEECH = "speech"
    """A task that is used by ear cannot be heard."""
    UNUSABLE = "unusable"
    """Most of the recent EEG could not be decoded, whatever the cause."""
    NO_RESPONSE = "no-response"
    """The decoder has not found the participant's response, so no key works yet."""
    WAITING = "waiting"
    """The window is opening, or shows instructions, a break or the countdown."""
