"""What the speller says to a participant, and the Persian for it, which is model-written."""

CALIBRATION = "Speller calibration"
SPELLER = "Speller"
SEIZURES = (
    "Warning: flashing images can provoke seizures in people with photosensitive epilepsy. "
    "Do not go on if that may apply to you, and stop at once if you feel unwell."
)
LOOK_AT_CUE = "One key at a time is marked in blue. Look at it, and keep looking at it while the keys flash."
LOOK_AT_CHOICE = "Look at the key, word or phrase that you want, and keep looking at it while the keys flash."
COUNT = "Count silently each time that your key flashes. Sit still, and try to blink in the pauses."
LOOK_AWAY = "To type nothing, look away."
WAKE_BY_SWITCH = "Asleep. Move your feet to wake the speller."
WAKE_BY_KEY = "Asleep. To wake the speller, count the flashes of the marked key."
WAKE_BY_OPERATOR = "Asleep. The space bar wakes the speller."
NOTHING = "No key was chosen."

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
        COUNT: "هر بار که کلید شما چشمک می‌زند در ذهن بشمارید. آرام بنشینید و در مکث‌ها پلک بزنید.",
        LOOK_AWAY: "برای آنکه چیزی نوشته نشود، به جای دیگری نگاه کنید.",
        WAKE_BY_SWITCH: "در خواب. برای بیدار کردن، پاهایتان را تکان دهید.",
        WAKE_BY_KEY: "در خواب. برای بیدار کردن، چشمک‌های کلید مشخص‌شده را بشمارید.",
        WAKE_BY_OPERATOR: "در خواب. کلید فاصله آن را بیدار می‌کند.",
        NOTHING: "کلیدی انتخاب نشد.",
    }
}
