"""What home says to a carer, and the Persian for it, which is model-written."""

from collections.abc import Callable

from bci_rt.console import board
from bci_rt.console.wording import CONNECT
from bci_rt.registry import AT_HOME

_PERSIAN = {
    CONNECT: "وصل کردن دستگاه",
    "Board": "دستگاه",
    "Serial port": "درگاه",
    "Address": "نشانی",
    "Sites": "جای الکترودها",
    "Connect": "وصل کن",
    board.SITES_HINT: "برای هر یک از {} کانال، به ترتیب، یک جا بنویسید. برای کانال بی‌الکترود - بگذارید.",
    board.ADDRESS_HINT: "اختیاری: نشانی بلوتوث، شمارهٔ سریال یا نشانی شبکهٔ دستگاه",
    board.NO_PORT: "دانگل دستگاه را وصل کنید و درگاه آن را بنویسید.",
    board.NO_SITES: "جای الکترودها را بنویسید، مانند C3 Cz C4 Pz.",
    board.DOWNLOAD: "در نخستین اتصال ۹۰ مگابایت بارگیری می‌شود و اینترنت لازم است.",
}


def translator(language: str) -> Callable[[str], str]:
    return lambda english: _PERSIAN.get(english, english) if language == "fa" else english


def in_digits(number: int, language: str) -> str:
    return (
        str(number).translate(str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")) if language == "fa" else str(number)
    )


def _both(english: str, persian: str) -> str:
    _PERSIAN[english] = persian
    return english


ALREADY_OPEN = _both(
    "The program is already open on this computer. Please use its window; there is no need to open it again.",
    "برنامه هم‌اکنون روی این رایانه باز است. لطفا از همان پنجره استفاده کنید؛ نیازی به باز کردن دوباره نیست.",
)
CAUTION = _both(
    "This is not a medical device. It must not be anyone's only way to call for help.",
    "این یک وسیلهٔ پزشکی نیست و نباید تنها راه کسی برای درخواست کمک باشد.",
)
ONE_MOMENT = _both("One moment, please", "لطفا کمی صبر کنید")
CANCEL = _both("Cancel", "انصراف")

WELCOME = _both("Set-up", "آماده‌سازی")
LANGUAGE = _both("Language", "زبان")
NAME = _both("Who will use it?", "چه کسی از آن استفاده می‌کند؟")
NAME_HINT = _both("A first name or a code", "نام کوچک یا یک کد")
BAD_NAME = _both("Please give a name of letters and digits.", "لطفا نامی با حرف و رقم بنویسید.")
HOW = _both("How will they talk?", "چگونه سخن می‌گوید؟")
PARADIGMS = {name: _both(way.english, way.persian) for name, way in AT_HOME.items()}
WHICH_CAP = _both("Which cap?", "کدام کلاه؟")
ANY_CAP = _both("The one that is switched on", "همان که روشن است")
FROM_LIST = _both("Choose a make…", "انتخاب مدل")
KEEP = _both("Keep recordings", "نگهداری ضبط‌ها")
FOR_EVER = _both("For ever", "برای همیشه")
FOR_DAYS = _both("For {} days, and then delete them", "تا {} روز، و سپس پاک شوند")
NEXT = _both("Next", "بعدی")
CHANGE_SETUP = _both("Change the set-up", "تغییر آماده‌سازی")

FIRST_TIME = _both("The computer has to learn first", "رایانه نخست باید یاد بگیرد")
WHAT_CALIBRATION_IS = _both(
    "In a calibration the computer learns this person's brain signals. It takes 5 to 15 minutes. "
    "Please stay in the room: until it has learnt, they cannot call for help with it.",
    "در تنظیم، رایانه سیگنال‌های مغز این فرد را یاد می‌گیرد. این کار ۵ تا ۱۵ دقیقه طول می‌کشد. "
    "لطفا در اتاق بمانید: تا یادگیری تمام نشود، نمی‌تواند با آن کمک بخواهد.",
)
OR_AT_ONCE = _both(
    "Or they can spell at once, and it learns from their first words. The first letters are then slow.",
    "یا می‌تواند همین حالا بنویسد تا رایانه از نخستین واژه‌ها یاد بگیرد. "
    "در این صورت حرف‌های نخست کند نوشته می‌شوند.",
)
SEIZURES = _both(
    "The letters flash, which can provoke seizures in people with photosensitive epilepsy. "
    "The Esc key stops the flashing at once.",
    "حرف‌ها چشمک می‌زنند و این ممکن است در افراد دچار صرع حساس به نور تشنج ایجاد کند. "
    "کلید Esc بی‌درنگ چشمک را قطع می‌کند.",
)
CALIBRATE = _both("Do the calibration", "انجام تنظیم")
CALIBRATE_AGAIN = _both("Do a new calibration", "تنظیم دوباره")
SPELL_AT_ONCE = _both("Spell at once", "نوشتن از همین حالا")
USE_WEAK = _both("Go on anyway, with many mistakes", "ادامه با وجود اشتباه‌های زیاد")
CALIBRATING = _both("The calibration is under way", "تنظیم در حال انجام است")
STAY = _both("Please stay in the room until it is done.", "لطفا تا پایان آن در اتاق بمانید.")
NOT_LEARNT = _both(
    "The computer could not learn enough this time. Check the cap, let the person rest, and try again.",
    "این بار رایانه نتوانست به اندازهٔ کافی یاد بگیرد. کلاه را بررسی کنید، بگذارید فرد استراحت کند و دوباره "
    "امتحان کنید.",
)
NOT_FINISHED = _both("The calibration was not finished.", "تنظیم به پایان نرسید.")

LOOKING = _both("Put on the cap", "کلاه را بگذارید")
NO_SIGNAL = _both(
    "Waiting for the signal. Check that the amplifier is on, charged and connected. "
    "If it has a program of its own, start that too.",
    "در انتظار سیگنال. ببینید دستگاه روشن، شارژ و وصل باشد. اگر برنامهٔ جداگانه‌ای دارد، آن را هم باز کنید.",
)
LISTENING = _both(
    "The cap has been found. Its signal is being checked.", "کلاه پیدا شد. سیگنال آن در حال بررسی است."
)
SEVERAL = _both(
    "More than one cap is sending. Switch the others off, or choose one under “Change the set-up”.",
    "بیش از یک کلاه روشن است. بقیه را خاموش کنید، یا در «تغییر آماده‌سازی» یکی را برگزینید.",
)
CHECK_CAP = _both("Please check the cap", "لطفا کلاه را بررسی کنید")
MEND = {
    "flat": _both(
        "{}: no signal. Check that the wire is plugged in.", "سیگنالی از {} نمی‌رسد. ببینید سیم وصل باشد."
    ),
    "railed": _both(
        "{}: not touching the skin. Press it on, and add gel or water.",
        "الکترود {} با پوست تماس ندارد. آن را فشار دهید و ژل یا آب بزنید.",
    ),
    "noisy": _both(
        "{}: poor contact. Move the hair aside, and add gel or water.",
        "تماس {} خوب نیست. مو را کنار بزنید و ژل یا آب بزنید.",
    ),
}
CAP_GOOD = _both("The cap is good", "کلاه درست است")
ALL_GREEN = _both("All the electrodes have good contact.", "همهٔ الکترودها تماس خوبی دارند.")
SIDES = (_both("face", "صورت"), _both("left", "چپ"), _both("right", "راست"))
BEGINS_IN = _both("It begins by itself in {} seconds.", "تا {} ثانیهٔ دیگر خودش شروع می‌کند.")
BEGIN = _both("Begin", "شروع")
BEGIN_ANYWAY = _both("Begin anyway", "شروع با همین وضع")
MORE_TIME = _both("I need more time", "وقت بیشتری می‌خواهم")
TEST_SOUND = _both("Test the sound", "آزمایش صدا")
HEARD_IT = _both(
    "You should have heard two notes. If not, turn the volume up.",
    "باید دو نت شنیده باشید. اگر نشنیدید، صدا را زیاد کنید.",
)
NO_SOUND = _both(
    "The sound does not work, so nobody would hear a call for help. Check the loudspeaker.",
    "صدا کار نمی‌کند و کسی درخواست کمک را نخواهد شنید. بلندگو را بررسی کنید.",
)

RUNNING = _both("It is on", "برنامه روشن است")
STARTING = _both("It is starting", "برنامه در حال شروع است")
OWN_WINDOW = _both(
    "It has a window of its own. Leave this one open behind it: it starts the program again if that fails.",
    "برنامه پنجرهٔ جداگانه‌ای دارد. این پنجره را پشت آن باز بگذارید "
    "تا اگر برنامه از کار افتاد دوباره راهش بیندازد.",
)
GO_BACK = _both("Go back to it", "بازگشت به برنامه")
STOP = _both("Stop", "توقف")
SILENCE = _both("Silence", "قطع صدا")
CALLING = _both("{} is calling for help", "درخواست کمک از طرف {}")
ANSWER = _both("Answer the call", "پاسخ به درخواست")
CLOSE = _both("Close the program?", "برنامه بسته شود؟")
CLOSE_IT = _both("Close it", "بسته شود")

STOPPED = _both("Stopped", "متوقف شد")
CANNOT_CALL = _both(
    "While it is stopped, nobody can talk or call for help with it.",
    "وقتی برنامه متوقف است، نمی‌توان با آن سخن گفت یا کمک خواست.",
)
BEGIN_AGAIN = _both("Begin again", "شروع دوباره")
PROBLEM = _both(
    "If this does not pass, show it to whoever set up the computer:",
    "اگر این مشکل برطرف نشد، آن را به کسی که رایانه را آماده کرده نشان دهید:",
)
