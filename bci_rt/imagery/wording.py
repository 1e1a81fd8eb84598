"""What imagery says to the participant, and its Persian translations, which are model-written."""

from bci_rt.imagery.answers import NO, UNSURE, YES
from bci_rt.imagery.settings import ANY, IMAGERY, REST

CALIBRATION = "Motor imagery: calibration"
ONLINE = "Motor imagery"
CUED = "Look at the cross. At the beep a picture shows what to imagine: {}."
UNCUED = "Look at the cross. At the beep, choose what to imagine: {}."
OR = " or "
IMAGINE = "Imagine how the movement feels, again and again, until the picture goes. Only imagine it."
REST_CUED = "For rest, imagine nothing."
REST_UNCUED = "When no picture comes, imagine nothing."
BAR_IS_TIME = "The bar behind the picture rises by itself, and shows the time."
BAR_IS_FEEDBACK = "The bar behind the picture rises when the computer recognises what you imagine."
EYES = "Let your eyes rest on the middle of the screen. The best time to blink is while it is empty."
TOLD = "Before each beep you will hear what to imagine: {}."
CHOOSE = "At each beep, choose what to imagine: {}."
IMAGINE_BY_EAR = "From the beep, imagine how the movement feels, again and again, until you hear “relax”."
REST_UNTOLD = "When you hear nothing, imagine nothing."
EYES_BY_EAR = "Only imagine it. Your eyes may be open or closed, but keep them the same way every time."
CORRECT = "Correct"
MISSED = "Missed: the cue was “{}”"
DISTURBED = "No decision: the signal was disturbed"
RIGHT_OF = "{} of {} trials right."

ANSWERS = "Yes or no"
HOW_TO_ANSWER = "You will be asked questions. Answer by imagining a movement. For yes: {}. For no: {}."
SIDES_SWAP = "Every three turns, the two change places. The screen and the voice will tell you."
REPEATS = (
    "From each beep, imagine your answer until you hear “relax”. This repeats until the answer is clear."
)
ANSWER_TAKES = "An answer takes about a minute, and at most {} minutes."
WAITING = "Waiting for a question"
LISTEN = "Answer the question that you have just heard."
SIDES = "For yes: {}. For no: {}."
RELAX = "Relax"

ANSWER_WORDS = {YES: "Yes", NO: "No", UNSURE: "Cannot tell"}
CAPTIONS = {
    "left": "Left hand",
    "right": "Right hand",
    "hand": "Right hand",
    "foot": "Right foot",
    "close": "Close the right hand",
    "open": "Open the right hand",
    REST: "Rest",
    IMAGERY: "Movement",
    ANY: "Your choice",
}

TRANSLATIONS = {
    "en": {},
    "fa": {
        CALIBRATION: "تصور حرکت: تنظیم",
        ONLINE: "تصور حرکت",
        CUED: "به علامت به‌علاوه نگاه کنید. با صدای بوق، تصویری نشان می‌دهد چه چیزی را تصور کنید: {}.",
        UNCUED: "به علامت به‌علاوه نگاه کنید. با صدای بوق، خودتان انتخاب کنید چه چیزی را تصور کنید: {}.",
        OR: " یا ",
        IMAGINE: "حس آن حرکت را پشت سر هم تصور کنید تا تصویر برود. فقط تصورش کنید.",
        REST_CUED: "برای استراحت، چیزی تصور نکنید.",
        REST_UNCUED: "وقتی تصویری نمی‌آید، چیزی تصور نکنید.",
        BAR_IS_TIME: "نوار پشت تصویر خودبه‌خود بالا می‌رود و زمان را نشان می‌دهد.",
        BAR_IS_FEEDBACK: "وقتی رایانه تصور شما را تشخیص دهد، نوار پشت تصویر بالا می‌رود.",
        EYES: "نگاهتان روی وسط صفحه بماند. بهترین زمان پلک زدن وقتی است که صفحه خالی است.",
        TOLD: "پیش از هر بوق می‌شنوید چه چیزی را تصور کنید: {}.",
        CHOOSE: "با هر بوق، خودتان انتخاب کنید چه چیزی را تصور کنید: {}.",
        IMAGINE_BY_EAR: "از صدای بوق، حس آن حرکت را پشت سر هم تصور کنید تا «راحت باشید» را بشنوید.",
        REST_UNTOLD: "وقتی چیزی نمی‌شنوید، چیزی تصور نکنید.",
        EYES_BY_EAR: "فقط تصورش کنید. چشم‌هایتان می‌تواند باز یا بسته باشد، اما هر بار به یک شکل.",
        CORRECT: "درست",
        MISSED: "نادرست: نشانه «{}» بود",
        DISTURBED: "بدون نتیجه: سیگنال مختل بود",
        RIGHT_OF: "{} نوبت از {} نوبت درست بود.",
        ANSWERS: "بله یا نه",
        HOW_TO_ANSWER: "از شما سؤال می‌شود. با تصور یک حرکت پاسخ دهید. برای بله: {}. برای نه: {}.",
        SIDES_SWAP: "هر سه نوبت، جای این دو عوض می‌شود. صفحه و صدا به شما خبر می‌دهند.",
        REPEATS: "با هر بوق، پاسخ خود را تصور کنید تا «راحت باشید» را بشنوید. "
        "این کار تا روشن شدن پاسخ تکرار می‌شود.",
        ANSWER_TAKES: "هر پاسخ حدود یک دقیقه و حداکثر {} دقیقه طول می‌کشد.",
        WAITING: "در انتظار سؤال",
        LISTEN: "به سؤالی که شنیدید پاسخ دهید.",
        SIDES: "برای بله: {}. برای نه: {}.",
        RELAX: "راحت باشید",
        "Yes": "بله",
        "No": "نه",
        "Cannot tell": "معلوم نشد",
        "Left hand": "دست چپ",
        "Right hand": "دست راست",
        "Right foot": "پای راست",
        "Close the right hand": "بستن دست راست",
        "Open the right hand": "باز کردن دست راست",
        "Rest": "استراحت",
        "Movement": "حرکت",
        "Your choice": "انتخاب شما",
    },
}


def say(english: str, language: str, *parts: object) -> str:
    """One of the texts above in this language, with `parts` in its gaps."""
    return TRANSLATIONS[language].get(english, english).format(*parts)


def caption(name: str, language: str) -> str:
    """The words for a class or a cue. A class of the lab's own is shown by its name."""
    return say(CAPTIONS[name], language) if name in CAPTIONS else name.capitalize()


def outcome(wanted: str | None, decided: str, language: str) -> str:
    """How a trial went, in words. `wanted` is None if the participant chose the class."""
    if not decided:
        return say(DISTURBED, language)
    if wanted is None:
        return caption(decided, language)
    return say(CORRECT if decided == wanted else MISSED, language, caption(wanted, language).lower())
