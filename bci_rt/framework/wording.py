"""What the session's own screens say, and their translations, which are model-written."""

from collections.abc import Mapping

GET_READY = "Get ready"
BREAK = "Take a break"
REST = "Rest your eyes, and relax."
PAUSED = "Paused"
WHEN_READY = "We will go on when you are ready."
ONE_MOMENT = "One moment, please"
NO_STREAM = "The signal has been interrupted. Nothing is lost, and we will go on as soon as it is back."
BAD_LEAD = "An electrode needs attention. Nothing is lost, and we will go on as soon as it works."
RETRAINING = "An electrode has stopped working. We will go on without it in a few seconds."
NOT_RECORDING = "The disk is full, so nothing is being recorded. Talking still works. Please free some space."
THANKS = "Thank you"
KEYS = "Space: go on      P: pause      Esc: stop and keep the recording"
ONE_MINUTE = "This takes about a minute."
MINUTES = "This takes about {} minutes."
NO_END = "This goes on for as long as you like."

_TRANSLATIONS = {
    "fa": {
        GET_READY: "آماده باشید",
        BREAK: "کمی استراحت کنید",
        REST: "به چشم‌هایتان استراحت دهید.",
        PAUSED: "مکث",
        WHEN_READY: "هر وقت آماده بودید ادامه می‌دهیم.",
        ONE_MOMENT: "لطفا کمی صبر کنید",
        NO_STREAM: "سیگنال قطع شده است. چیزی از دست نرفته و با برگشتن آن ادامه می‌دهیم.",
        BAD_LEAD: "یکی از الکترودها باید بررسی شود. چیزی از دست نرفته و پس از درست شدن آن ادامه می‌دهیم.",
        RETRAINING: "یکی از الکترودها از کار افتاده است. تا چند ثانیهٔ دیگر بدون آن ادامه می‌دهیم.",
        NOT_RECORDING: "دیسک پر است و چیزی ضبط نمی‌شود. گفتگو همچنان کار می‌کند. لطفا کمی جا خالی کنید.",
        THANKS: "سپاسگزاریم",
        ONE_MINUTE: "این کار حدود یک دقیقه طول می‌کشد.",
        MINUTES: "این کار حدود {} دقیقه طول می‌کشد.",
        NO_END: "این کار تا هر وقت که بخواهید ادامه دارد.",
    }
}


def translate(english: str, language: str, own: Mapping[str, str]) -> str:
    """From a task's `own` translations or the session's; in English where neither has one."""
    return own.get(english) or _TRANSLATIONS.get(language, {}).get(english, english)


def duration(seconds: float | None, language: str) -> str:
    """The sentence that says how long a task takes; None for one that has no end."""
    minutes = None if seconds is None else round(seconds / 60)
    english = NO_END if minutes is None else ONE_MINUTE if minutes <= 1 else MINUTES
    return translate(english, language, {}).format(minutes)
