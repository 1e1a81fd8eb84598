"""What the switch says to the participant. The Persian is model-written."""

from bci_rt.communication import menu_wording
from bci_rt.framework.wording import translate

CALIBRATION_TITLE, TEST_TITLE, FREE_TITLE = "Foot switch calibration", "Foot switch test", "Foot switch"
HOW = (
    "To use the switch, try to lift the toes of both feet briskly for one second, then let go. "
    "Trying or imagining can be enough, since the switch reads your brain."
)
AT_LIFT = "Wait while the cross shows. At “Lift”, use the switch once."
AT_ARROW = "Wait while the green cross shows. At the arrow, use the switch once."
AT_STAY = "At “Stay”, do nothing."
AT_REST = "At “Rest”, think of anything you like, but do not use the switch."
ANY_TIME = "Use the switch whenever you like"
BARS = (
    "The top bar shows how sure the switch is, and the second fills while that is past the white line. "
    "The switch answers a second or two after you let go, and is off until the third bar has run out."
)
LIFT, STAY, REST = "Lift", "Stay", "Rest"
NOTHING_TO_DO = "There is nothing to do"
SURE, SURE_MEANS = "Signal", "must pass the white line"
HOLD, HOLD_MEANS = "Hold", "activates when full"
WAIT, WAIT_MEANS = "Wait", "off until empty"
ACTIVATED, BLOCKED = "Activated", "Waiting for a clean signal"
HITS = "Hits: {} of {}     False activations: {}"
COUNT = "Activations: {}"
PRESSES = "Each activation presses the key {} in the program that is in front."

BOARD_TITLE = "Switch board"
ONE_AT_A_TIME = (
    "The board offers one item at a time. Each time that yours is offered, use the switch at once."
)
KEEP_TO_IT = (
    "The answer comes a few items later, and the board allows for that. Keep to your item until it is "
    "chosen: that often takes two or three tries. If you want nothing, do nothing."
)
TO_WAKE = "Asleep. To wake the board, use the switch."
TO_SAY = "To practise, say: {}"
YES, NO, CALL, SPELL, SLEEP, WAKE = "Yes", "No", "Call for help", "Spell", "Sleep", "Wake up"
SPEAK, BACK, DELETE, SPACE, HALF_SPACE = "Speak", "Main menu", "Delete", "Space", "Half space"
FULL_STOP, QUESTION_MARK, APOSTROPHE = "full stop", "question mark", "apostrophe"
MENU, NO_SPACE = menu_wording.MENU, "No space"
CALL_IN_SHORT = "Call"
WORD = "word: {}"
CHOSEN = "Chosen: {}"
ANSWER_YES, ANSWER_NO = "My answer is yes.", "My answer is no."
NO_SOUND = "The sound is not working. Others may not hear you."
SOUND_IS_BACK = "The sound is working again."
HEARD = "Just said to you: {}"
SAID_SECONDS_AGO, SAID_MINUTES_AGO = "Said under a minute ago: {}", "Said {minutes} min ago: {}"

TRANSLATIONS = {
    "en": {},
    "fa": {
        CALIBRATION_TITLE: "تنظیم کلید پا",
        TEST_TITLE: "آزمون کلید پا",
        FREE_TITLE: "کلید پا",
        HOW: "برای زدن کلید، سعی کنید پنجهٔ هر دو پا را یک ثانیه تند بالا بیاورید و سپس رها کنید. "
        "تلاش یا تصور آن هم می‌تواند کافی باشد، چون کلید مغز شما را می‌خواند.",
        AT_LIFT: "تا وقتی علامت بعلاوه پیداست صبر کنید. با «بالا» یک بار کلید را بزنید.",
        AT_ARROW: "تا وقتی بعلاوهٔ سبز پیداست صبر کنید. با دیدن پیکان یک بار کلید را بزنید.",
        AT_STAY: "با «بمان» کاری نکنید.",
        AT_REST: "با «استراحت» به هر چه می‌خواهید فکر کنید، ولی کلید را نزنید.",
        ANY_TIME: "هر وقت خواستید کلید را بزنید",
        BARS: "نوار بالا نشان می‌دهد کلید چقدر مطمئن است، و تا وقتی از خط سفید گذشته باشد نوار دوم پر می‌شود. "
        "کلید یکی دو ثانیه پس از رها کردن پاسخ می‌دهد، و تا خالی شدن نوار سوم خاموش است.",
        LIFT: "بالا",
        STAY: "بمان",
        REST: "استراحت",
        NOTHING_TO_DO: "لازم نیست کاری بکنید",
        SURE: "سیگنال",
        SURE_MEANS: "باید از خط سفید بگذرد",
        HOLD: "ماندن",
        HOLD_MEANS: "با پر شدن، کلید زده می‌شود",
        WAIT: "انتظار",
        WAIT_MEANS: "تا خالی نشده خاموش است",
        ACTIVATED: "کلید زده شد",
        BLOCKED: "در انتظار سیگنال سالم",
        HITS: "درست: {} از {}     ناخواسته: {}",
        COUNT: "دفعات: {}",
        PRESSES: "هر بار، دکمهٔ {} در برنامه‌ای که جلوست فشرده می‌شود.",
        BOARD_TITLE: "تابلوی کلید",
        ONE_AT_A_TIME: "تابلو گزینه‌ها را یکی‌یکی پیشنهاد می‌کند. "
        "هر بار که نوبت گزینهٔ شما شد، بی‌درنگ کلید را بزنید.",
        KEEP_TO_IT: "پاسخ چند گزینه دیرتر می‌رسد و تابلو این را در نظر می‌گیرد. تا انتخاب شدن، روی همان گزینه "
        "بمانید: اغلب دو یا سه بار لازم است. اگر چیزی نمی‌خواهید، کاری نکنید.",
        TO_WAKE: "در خواب. برای بیدار کردن تابلو، کلید را بزنید.",
        TO_SAY: "برای تمرین بگویید: {}",
        YES: "بله",
        NO: "نه",
        CALL: "درخواست کمک",
        CALL_IN_SHORT: "زنگ",
        SPELL: "نوشتن",
        SLEEP: "خواب",
        WAKE: "بیدار شو",
        SPEAK: "بگو",
        BACK: "فهرست اصلی",
        DELETE: "پاک کن",
        SPACE: "فاصله",
        HALF_SPACE: "نیم‌فاصله",
        FULL_STOP: "نقطه",
        QUESTION_MARK: "علامت پرسش",
        WORD: "واژهٔ {}",
        CHOSEN: "انتخاب شد: {}",
        ANSWER_YES: "پاسخ من بله است.",
        ANSWER_NO: "پاسخ من نه است.",
        NO_SOUND: "صدا کار نمی‌کند. شاید دیگران صدای شما را نشنوند.",
        SOUND_IS_BACK: "صدا دوباره کار می‌کند.",
        MENU: menu_wording.TRANSLATIONS["fa"][MENU],
        NO_SPACE: "بدون فاصله",
        HEARD: "به شما گفتند: {}",
        SAID_SECONDS_AGO: "کمتر از یک دقیقه پیش گفتید: {}",
        SAID_MINUTES_AGO: "{minutes} دقیقه پیش گفتید: {}",
    },
}


def in_language(english: str, language: str) -> str:
    """One of these texts, or of the session's, in the participant's language."""
    return translate(english, language, TRANSLATIONS[language])
