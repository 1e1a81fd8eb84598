"""Things that go wrong with amplifiers, to be switched on in the simulator."""

import math
import re
from dataclasses import dataclass

from bci_rt.core.errors import BciError, choices

FAULTS = {
    "die": "the outlet goes, and a new one comes",
    "silent": "the outlet stays but sends nothing",
    "gap": "samples are lost",
    "nan": "every channel is NaN",
    "zeros": "every channel is 0",
    "lead-off": "one channel sits at the rail",
    "flat": "one channel stops changing",
    "mains": "one channel picks up mains hum",
    "hum": "every channel picks up 900 µV of mains hum",
    "muscle": "a burst of muscle noise",
    "jump": "the stamps jump ahead by 200,000 s, for good",
    "jump-back": "the stamps jump back by 100 s, for good",
    "scale": "all values are 4.5 times too large, for good",
    "wrong-rate": "the true rate is 55% of the declared one, throughout",
    "twin": "a second stream has the same name, throughout",
}
_FORM = re.compile(r"([a-z-]+)(?::(\w+))?(?:@(\d+(?:\.\d+)?)(?:\+(\d+(?:\.\d+)?))?)?")


@dataclass(frozen=True)
class Fault:
    """From `start` to `end`, in seconds since the simulator began."""

    name: str
    start: float = 0.0
    end: float = math.inf
    channel: str = "Cz"


def parse_fault(text: str) -> Fault:
    """`NAME[:CHANNEL][@START[+SECONDS]]`, such as `lead-off:Pz@30+5`."""
    match = _FORM.fullmatch(text.strip())
    if not match:
        raise BciError(
            f"'{text}' is no fault. Write NAME[:CHANNEL][@START[+SECONDS]], such as lead-off:Pz@30+5."
        )
    name, channel, start, seconds = match.groups()
    if name not in FAULTS:
        raise BciError(f"There is no fault named '{name}'. {choices(name, FAULTS)}")
    begins = float(start or 0)
    usual = 0.3 if name == "gap" else math.inf
    return Fault(name, begins, begins + (float(seconds) if seconds else usual), channel or "Cz")
