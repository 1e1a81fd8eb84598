"""Can the participant call for help? If not, an `Obstacle` says why.

The participant's screen, the voice, the console's banner and the fault signal all read this one value.
"""

from dataclasses import dataclass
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


@dataclass(frozen=True)
class Alarm:
    """What the supervisor is signalling.

    Attributes:
        calling: whether the participant has called for help, and nobody has answered yet.
        obstacle: why the participant cannot call, if they cannot.
        sounding: whether the fault signal, or the reminder of a pause, is on for that obstacle.
        sound_failed: whether the loudspeaker did not work when it was last tried.
    """

    calling: bool = False
    obstacle: Obstacle | None = None
    sounding: bool = False
    sound_failed: bool = False


_ADVICE = {
    Obstacle.SESSION: (
        "The program has stopped. Please start it again.",
        "برنامه از کار افتاده است. لطفا آن را دوباره باز کنید.",
    ),
    Obstacle.WINDOW: (
        "The window with the keys has stopped. Please start the program again.",
        "پنجرهٔ کلیدها از کار افتاده است. لطفا برنامه را دوباره باز کنید.",
    ),
    Obstacle.STREAM: (
        "No signal comes from the cap. Please check that the amplifier is on, charged and connected.",
        "سیگنالی از کلاه نمی‌رسد. لطفا ببینید دستگاه روشن، شارژ و وصل باشد.",
    ),
    Obstacle.CAP: (
        "The cap seems to be off or loose. Please put it on firmly, and check the ear electrodes.",
        "به نظر می‌رسد کلاه برداشته یا شل شده است. لطفا آن را محکم بگذارید و الکترودهای گوش را بررسی کنید.",
    ),
    Obstacle.RETRAINING: (
        "An electrode has stopped working. We will go on without it in a few seconds.",
        "یکی از الکترودها از کار افتاده است. تا چند ثانیهٔ دیگر بدون آن ادامه می‌دهیم.",
    ),
    Obstacle.LEADS: (
        "Some electrodes have poor contact. Please press them on, and add gel or water.",
        "تماس چند الکترود خوب نیست. لطفا آن‌ها را فشار دهید و ژل یا آب بزنید.",
    ),
    Obstacle.HIDDEN: (
        "The window with the keys is covered. Please bring it to the front.",
        "پنجرهٔ کلیدها پوشیده شده است. لطفا آن را جلو بیاورید.",
    ),
    Obstacle.OPERATOR: (
        "The program is paused, so no call for help is possible. Press Space to go on.",
        "برنامه در حال مکث است و درخواست کمک ممکن نیست. برای ادامه کلید فاصله را بزنید.",
    ),
    Obstacle.SPEECH: (
        "The computer cannot speak. Please check the loudspeaker and the volume.",
        "رایانه نمی‌تواند سخن بگوید. لطفا بلندگو و میزان صدا را بررسی کنید.",
    ),
    Obstacle.UNUSABLE: (
        "The signal is too disturbed to use. Please check the cap and its cables, and how the person lies.",
        "سیگنال بیش از حد آشفته است. لطفا کلاه، سیم‌ها و وضعیت بدن فرد را بررسی کنید.",
    ),
    Obstacle.NO_RESPONSE: (
        "No response to the keys has been found. Please check the cap, or do a calibration.",
        "پاسخی به کلیدها پیدا نشد. لطفا کلاه را بررسی کنید یا تنظیم را انجام دهید.",
    ),
    Obstacle.WAITING: (
        "The program is waiting to begin, so no call for help is possible. Press Space to go on.",
        "برنامه در انتظار شروع است و درخواست کمک ممکن نیست. برای ادامه کلید فاصله را بزنید.",
    ),
}
"""In English and in Persian, which is model-written."""


def advice(obstacle: Obstacle, language: str = "en") -> str:
    """What is wrong and what a helper should do, in a carer's words."""
    english, persian = _ADVICE[obstacle]
    return persian if language == "fa" else english


def call_in_words(language: str) -> str:
    return "اینجا کمک لازم است." if language == "fa" else "Help is needed here."
