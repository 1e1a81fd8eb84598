"""What the speller says to a participant, and the Persian for it, which is model-written."""

CALIBRATION = "Speller calibration"
SPELLER = "Speller"
SEIZURES = (
    "Warning: flashing images can provoke seizures in people with photosensitive epilepsy. "
    "Do not go on if that may apply to you, and stop at once if you feel unwell."
)
LOOK_AT_CUE = "One key at a time is marked in blue. Look at it, and keep looking at it while the keys flash."
LOOK_AT_CHOICE = "Look at the key, word or phrase that you want, and keep looking at it while the keys flash."
COUNT_FLASHES = "Count silently each time that your key lights up. Try to blink in the pauses."
COUNT_FACES = "Faces flash over the keys. Count silently each face on your key. Try to blink in the pauses."
COUNT_PICTURES = "A picture flashes over the keys. Count it silently on your key. Try to blink in the pauses."
TWO_STEPS = "First look at the box with your key, and then at the key itself."
LOOK_AWAY = "To type nothing, look away."
HOW_TO_CALL = "To call for help at any time, look at the key with the red border."
HOW_TO_MENU = "The menu has more phrases, and your own settings."
IDLE_AHEAD = "After the first word you will be asked to look away for a short while."
IDLE_NOW = "Now look away from the keys, and think of anything, until the flashing stops."
DARK_NOW = "The screen will now go dark, as in sleep. Count the flashes of the key with the red border."
WAKE_BY_KEY = "Asleep. To wake the speller, count the flashes of the sleep key."
WAKE_BY_KEY_OR_SWITCH = "Asleep. To wake the speller, use your switch or the sleep key."
SWITCH_AGAIN = "To put the speller to sleep, use your switch once more."
NOTHING = "No key was chosen."
SPEECH_FAILED = "The sound does not work, so your words cannot be spoken."
PRIVATE = "Private: this text is not learnt. The same key clears it, and goes back."
MODEL_FAILED = "The language model does not answer, so the words on offer are simpler."
SEARCHING = "Still learning. Keep looking at your first key, and count its flashes."
STILL_LEARNING = "Still learning. The keys will come faster."
NOTHING_FOUND = "No response has been found yet. Keep trying, or ask your helper for a calibration."
HEARD = "Just said: {}"
SAID = "You said: {}"
NO_SPACE = "no space"
OTHER_KEYS = "other keys"
KEY_LABELS = {"Call": "call for help", "Menu": "menu", "Private": "private", "Sleep": "sleep / wake"}
"""For layouts that do not label these keys themselves."""

TRANSLATIONS = {
    "fa": {
        CALIBRATION: "تنظیم هجی‌کننده",
        SPELLER: "هجی‌کننده",
        SEIZURES: "هشدار: تصویرهای چشمک‌زن ممکن است در افراد دچار صرع حساس به نور تشنج ایجاد کنند. "
        "اگر این احتمال برای شما هست ادامه ندهید، و اگر حالتان بد شد بی‌درنگ دست بکشید.",
        LOOK_AT_CUE: (
            "هر بار یک کلید با رنگ آبی مشخص می‌شود. به آن نگاه کنید و هنگام چشمک زدن کلیدها چشم از آن "
            "برندارید."
        ),
        LOOK_AT_CHOICE: (
            "به کلید، واژه یا عبارتی که می‌خواهید نگاه کنید و هنگام چشمک زدن کلیدها چشم از آن برندارید."
        ),
        COUNT_FLASHES: "هر بار که کلید شما روشن می‌شود در ذهن بشمارید. سعی کنید در مکث‌ها پلک بزنید.",
        COUNT_FACES: (
            "صورتک‌هایی روی کلیدها چشمک می‌زنند. هر صورتک روی کلید خود را در ذهن بشمارید. "
            "سعی کنید در مکث‌ها پلک بزنید."
        ),
        COUNT_PICTURES: (
            "تصویری روی کلیدها چشمک می‌زند. هر بار که روی کلید شما می‌آید در ذهن بشمارید. "
            "سعی کنید در مکث‌ها پلک بزنید."
        ),
        TWO_STEPS: "نخست به خانهٔ کلید خود نگاه کنید، و سپس به خود کلید.",
        LOOK_AWAY: "برای آنکه چیزی نوشته نشود، به جای دیگری نگاه کنید.",
        HOW_TO_CALL: "هر وقت کمک خواستید، به کلیدی که لبهٔ قرمز دارد نگاه کنید.",
        IDLE_AHEAD: "پس از واژهٔ نخست از شما می‌خواهیم مدت کوتاهی به جای دیگری نگاه کنید.",
        IDLE_NOW: "اکنون تا پایان چشمک‌ها به کلیدها نگاه نکنید و به هر چه می‌خواهید فکر کنید.",
        WAKE_BY_KEY: "در خواب. برای بیدار کردن، چشمک‌های کلید خواب را بشمارید.",
        WAKE_BY_KEY_OR_SWITCH: "در خواب. برای بیدار کردن، سوئیچ خود یا کلید خواب را به کار ببرید.",
        SWITCH_AGAIN: "برای خواباندن هجی‌کننده، سوئیچ را یک بار دیگر به کار ببرید.",
        SPEECH_FAILED: "صدا کار نمی‌کند: سخن شما گفته نمی‌شود.",
        PRIVATE: "خصوصی: این نوشته یاد گرفته نمی‌شود. همین کلید آن را پاک می‌کند و برمی‌گردد.",
        HOW_TO_MENU: "عبارت‌های بیشتر و تنظیمات خودتان در منو است.",
        DARK_NOW: "اکنون صفحه مانند حالت خواب تاریک می‌شود. چشمک‌های کلیدی را که لبهٔ قرمز دارد بشمارید.",
        MODEL_FAILED: "مدل زبانی پاسخ نمی‌دهد، پس واژه‌های پیشنهادی ساده‌ترند.",
        SEARCHING: "هنوز در حال یادگیری است. به نخستین کلید خود نگاه کنید و چشمک‌هایش را بشمارید.",
        STILL_LEARNING: "هنوز در حال یادگیری است. کلیدها کم‌کم تندتر انتخاب می‌شوند.",
        NOTHING_FOUND: "هنوز پاسخی پیدا نشده است. ادامه دهید، یا از همراه خود بخواهید هجی‌کننده را تنظیم کند.",
        HEARD: "به شما گفتند: {}",
        SAID: "شما گفتید: {}",
        NO_SPACE: "بدون فاصله",
        KEY_LABELS["Menu"]: "منو",
        OTHER_KEYS: "کلیدهای دیگر",
        KEY_LABELS["Call"]: "کمک",
        KEY_LABELS["Private"]: "خصوصی",
        KEY_LABELS["Sleep"]: "خواب / بیدار",
        NOTHING: "کلیدی انتخاب نشد.",
    }
}
