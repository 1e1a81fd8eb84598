"""What the menu says, and its first set of phrases. The phrases and all the Persian are model-written."""

MENU, MORE, BACK = "Menu", "More", "Back"
"""These three are also the names of their keys."""
SAID = "Say again"
SAVED = "My sentences"
SAVE = "Save this sentence"
SETTINGS = "Settings"
ACTIONS = "Actions"
CONFIRM, CANCEL = "Yes, do it", "No"
SENDING = "{}: one moment…"
DONE = "{}: done."
FAILED = "{}: it did not work."
HAS_BEEN_SAVED = "Saved: {}"
NOT_SAVED = "The sentence could not be saved."
NOT_REMEMBERED = "The setting has changed, but could not be saved for next time."
NO_SENTENCE = "Write a sentence first."
STAYS_PRIVATE = "Private text is neither saved nor sent."

PREFERENCES = {
    "pause": "Pause between keys",
    "certainty": "Faster or surer",
    "volume": "Volume",
    "language": "Language",
}
VALUES = {
    "short": "Short",
    "usual": "Usual",
    "long": "Long",
    "longest": "Very long",
    "faster": "Faster",
    "surer": "Surer",
    "quiet": "Quiet",
    "medium": "Medium",
    "loud": "Loud",
}
LANGUAGES = {"en": "English", "fa": "فارسی"}
"""Each is named in its own words, so that it can be found from any other."""

TRANSLATIONS = {
    "fa": {
        MENU: "منو",
        MORE: "بیشتر",
        BACK: "بازگشت",
        SAID: "دوباره بگو",
        SAVED: "جمله‌های من",
        SAVE: "ذخیرهٔ این جمله",
        SETTINGS: "تنظیمات",
        ACTIONS: "کارها",
        CONFIRM: "بله، انجام بده",
        CANCEL: "نه",
        SENDING: "{}: کمی صبر کنید…",
        DONE: "{}: انجام شد.",
        FAILED: "{}: انجام نشد.",
        HAS_BEEN_SAVED: "ذخیره شد: {}",
        NOT_SAVED: "جمله ذخیره نشد.",
        NOT_REMEMBERED: "تنظیم عوض شد، ولی برای بار بعد ذخیره نشد.",
        NO_SENTENCE: "نخست جمله‌ای بنویسید.",
        STAYS_PRIVATE: "نوشتهٔ خصوصی نه ذخیره می‌شود و نه فرستاده.",
        PREFERENCES["pause"]: "مکث میان کلیدها",
        PREFERENCES["certainty"]: "تندتر یا مطمئن‌تر",
        PREFERENCES["volume"]: "بلندی صدا",
        PREFERENCES["language"]: "زبان / Language",
        VALUES["short"]: "کوتاه",
        VALUES["usual"]: "معمولی",
        VALUES["long"]: "طولانی",
        VALUES["longest"]: "خیلی طولانی",
        VALUES["faster"]: "تندتر",
        VALUES["surer"]: "مطمئن‌تر",
        VALUES["quiet"]: "آهسته",
        VALUES["medium"]: "متوسط",
        VALUES["loud"]: "بلند",
    }
}

_CARE = {
    ("Position", "وضعیت بدن"): [
        ("Please change my position.", "لطفا مرا جابه‌جا کنید."),
        ("Please sit me up.", "لطفا مرا بنشانید."),
        ("Please lay me down.", "لطفا مرا بخوابانید."),
        ("Turn me onto my left side.", "مرا به پهلوی چپ برگردانید."),
        ("Turn me onto my right side.", "مرا به پهلوی راست برگردانید."),
        ("Please raise my head.", "لطفا سرم را بالاتر بیاورید."),
        ("Please lower my head.", "لطفا سرم را پایین‌تر ببرید."),
        ("Please move my arms.", "لطفا دست‌هایم را جابه‌جا کنید."),
        ("Please move my legs.", "لطفا پاهایم را جابه‌جا کنید."),
        ("Please adjust my pillow.", "لطفا بالشم را درست کنید."),
        ("I am slipping down.", "دارم سر می‌خورم."),
        ("I want to go to bed.", "می‌خواهم به تخت بروم."),
        ("I want to sit in my chair.", "می‌خواهم روی صندلی‌ام بنشینم."),
        ("That is better.", "این‌طور بهتر است."),
    ],
    ("Pain", "درد"): [
        ("I am in pain.", "درد دارم."),
        ("The pain is severe.", "دردم شدید است."),
        ("The pain is mild.", "دردم خفیف است."),
        ("My head hurts.", "سرم درد می‌کند."),
        ("My neck hurts.", "گردنم درد می‌کند."),
        ("My chest hurts.", "قفسهٔ سینه‌ام درد می‌کند."),
        ("My stomach hurts.", "شکمم درد می‌کند."),
        ("My back hurts.", "کمرم درد می‌کند."),
        ("My arm hurts.", "دستم درد می‌کند."),
        ("My leg hurts.", "پایم درد می‌کند."),
        ("I have a cramp.", "عضله‌ام گرفته است."),
        ("I need my pain medicine.", "داروی مسکنم را می‌خواهم."),
        ("The pain has eased.", "دردم کمتر شده است."),
        ("Please call the doctor.", "لطفا پزشک را خبر کنید."),
    ],
    ("Breathing", "تنفس"): [
        ("I cannot breathe.", "نمی‌توانم نفس بکشم."),
        ("I am short of breath.", "تنگی نفس دارم."),
        ("Please check the ventilator.", "لطفا دستگاه تنفس را بررسی کنید."),
        ("Please check the tubing.", "لطفا لوله‌ها را بررسی کنید."),
        ("My mask is leaking.", "ماسکم نشتی دارد."),
        ("Please put my mask on.", "لطفا ماسکم را بگذارید."),
        ("Please take my mask off.", "لطفا ماسکم را بردارید."),
        ("Please check my oxygen.", "لطفا اکسیژنم را اندازه بگیرید."),
        ("I need help to cough.", "برای سرفه کردن کمک می‌خواهم."),
        ("My nose is blocked.", "بینی‌ام گرفته است."),
        ("I am breathing better now.", "حالا بهتر نفس می‌کشم."),
    ],
    ("Suction", "ساکشن"): [
        ("I need suction.", "ساکشن لازم دارم."),
        ("I am choking.", "دارم خفه می‌شوم."),
        ("Please suction my mouth.", "لطفا دهانم را ساکشن کنید."),
        ("Please suction my airway.", "لطفا راه هوایی‌ام را ساکشن کنید."),
        ("Once more, please.", "لطفا یک بار دیگر."),
        ("Please be gentler.", "لطفا آرام‌تر."),
        ("That is enough.", "کافی است."),
        ("Please wipe my mouth.", "لطفا دهانم را پاک کنید."),
        ("My mouth is dry.", "دهانم خشک است."),
        ("Please clean my teeth.", "لطفا دندان‌هایم را مسواک بزنید."),
    ],
    ("Comfort", "آسایش"): [
        ("I am too hot.", "گرمم است."),
        ("I am too cold.", "سردم است."),
        ("I have an itch.", "بدنم می‌خارد."),
        ("Please wipe my eyes.", "لطفا چشم‌هایم را پاک کنید."),
        ("I need my eye drops.", "قطرهٔ چشمم را می‌خواهم."),
        ("The cap is uncomfortable.", "کلاه اذیتم می‌کند."),
        ("I cannot see the screen.", "صفحه را نمی‌بینم."),
        ("Please turn the light on.", "لطفا چراغ را روشن کنید."),
        ("Please turn the light off.", "لطفا چراغ را خاموش کنید."),
        ("Please open the window.", "لطفا پنجره را باز کنید."),
        ("Please close the window.", "لطفا پنجره را ببندید."),
        ("It is too noisy.", "سر و صدا زیاد است."),
        ("I am comfortable.", "راحتم."),
    ],
    ("Needs", "نیازها"): [
        ("I am thirsty.", "تشنه‌ام."),
        ("I am hungry.", "گرسنه‌ام."),
        ("I need the toilet.", "دستشویی دارم."),
        ("I need to be changed.", "لطفا مرا عوض کنید."),
        ("I would like a wash.", "می‌خواهم شسته شوم."),
        ("I feel sick.", "حالت تهوع دارم."),
        ("I feel dizzy.", "سرگیجه دارم."),
        ("Is it time for my medicine?", "وقت دارویم شده است؟"),
        ("Please check my feeding tube.", "لطفا لولهٔ تغذیه‌ام را بررسی کنید."),
        ("I need my glasses.", "عینکم را می‌خواهم."),
        ("I want to sleep.", "می‌خواهم بخوابم."),
        ("Please turn on the television.", "لطفا تلویزیون را روشن کنید."),
        ("I would like some music.", "دوست دارم موسیقی گوش کنم."),
        ("I would like to go outside.", "دوست دارم بیرون بروم."),
    ],
    ("Feelings", "احساس‌ها"): [
        ("I am fine.", "خوبم."),
        ("I am happy.", "خوشحالم."),
        ("I am tired.", "خسته‌ام."),
        ("I am sad.", "غمگینم."),
        ("I am frightened.", "می‌ترسم."),
        ("I am worried.", "نگرانم."),
        ("I am angry.", "عصبانی‌ام."),
        ("I am bored.", "حوصله‌ام سر رفته است."),
        ("I love you.", "دوستت دارم."),
        ("Please stay with me.", "لطفا پیشم بمانید."),
        ("I would like to be alone.", "می‌خواهم تنها باشم."),
    ],
    ("Conversation", "گفت‌وگو"): [
        ("Please wait, I am writing.", "لطفا صبر کنید، دارم می‌نویسم."),
        ("That was a mistake.", "اشتباه شد."),
        ("That is not what I meant.", "منظورم این نبود."),
        ("I do not know.", "نمی‌دانم."),
        ("Please say that again.", "لطفا دوباره بگویید."),
        ("Ask me yes or no questions.", "سؤال‌های بله یا نه بپرسید."),
        ("Please stop.", "لطفا دست نگه دارید."),
        ("Hello.", "سلام."),
        ("How are you?", "حالتان چطور است؟"),
        ("What is happening?", "چه خبر شده است؟"),
        ("What time is it?", "ساعت چند است؟"),
        ("I am sorry.", "ببخشید."),
        ("Good night.", "شب بخیر."),
        ("Goodbye.", "خداحافظ."),
    ],
}
CARE_TOPICS = {
    language: {title[side]: [phrase[side] for phrase in phrases] for title, phrases in _CARE.items()}
    for side, language in enumerate(("en", "fa"))
}
"""The pages of a participant who has none of their own, by language and title."""
