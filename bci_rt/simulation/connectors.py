"""What each vendor's LSL connector sends, quirks included; by the name of its hardware profile."""

from dataclasses import dataclass
from typing import Literal

from bci_rt.physiology.head import CAP_32, CAP_64


@dataclass(frozen=True)
class Connector:
    """A stream's header and habits.

    Attributes:
        sites: where the electrodes really are.
        labels: what the stream calls them: the sites if None; no labels at all if empty.
        before, after: the other columns, by label.
        per_microvolt: what is sent for 1 µV.
        chunk: fewest and most samples sent at once.
        stamps: `exact`; `backdated` from each chunk's arrival; or each sample at its `arrival`.
        drift: the true rate over the declared one.
        siblings: name, type, channels and rate of the connector's other streams.
    """

    name: str
    sites: list[str]
    rate: float
    type: str = "EEG"
    source_id: str = ""
    labels: list[str] | None = None
    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    unit: str = "microvolts"
    per_microvolt: float = 1.0
    offset: tuple[float, float] = (-20.0, 20.0)
    rail: float = 100_000.0
    format: str = "float32"
    chunk: tuple[int, int] = (10, 10)
    stamps: Literal["exact", "backdated", "arrival"] = "backdated"
    jitter: float = 0.001
    drift: float = 1.0
    unix_time: bool = False
    wrapped: bool = True
    common_mode: float = 0.0
    siblings: tuple[tuple[str, str, int, float], ...] = ()


_BIOSEMI_32 = (
    "Fp1 AF3 F7 F3 FC1 FC5 T7 C3 CP1 CP5 P7 P3 Pz PO3 O1 Oz O2 PO4 P4 P8 CP6 CP2 C4 T8 FC6 FC2 F4 F8 AF4 "
    "Fp2 Fz Cz"
)
_DSI = "P3 C3 F3 Fz F4 C4 P4 Cz Fp1 Fp2 T7 P7 O1 O2 F7 F8 P8 T8 Pz"
_OLD = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}
_EIGHT = "Fz C3 Cz C4 Pz PO7 Oz PO8".split()
_MOTION = ("ACC X", "ACC Y", "ACC Z")

CONNECTORS = {
    "simulator": Connector("bci-rt-simulator", CAP_32, 250, after=("EOG",), chunk=(5, 5), stamps="exact"),
    "generic": Connector(
        "amplifier",
        CAP_64,
        1000,
        labels=[f" EEG {site.upper()}-Ref " for site in CAP_64],
        unit="uV",
        after=("Counter",),
        drift=1.0012,
    ),
    "openbci": Connector(
        "obci_eeg1",
        "Fp1 Fp2 C3 C4 P7 P8 O1 O2".split(),
        250,
        source_id="openbcigui",
        labels=[],
        offset=(-100_000, 100_000),
        rail=187_500,
        chunk=(125, 125),
        stamps="arrival",
        siblings=(("obci_eeg2", "EEG", 5, 250),),
    ),
    "muse": Connector(
        "Muse",
        "TP9 AF7 AF8 TP10".split(),
        256,
        after=("Right AUX",),
        rail=1000,
        chunk=(12, 12),
        stamps="exact",
        unix_time=True,
        siblings=(("Muse", "PPG", 3, 64), ("Muse", "ACC", 3, 52)),
    ),
    "unicorn": Connector(
        "UN-2021.05.36",
        _EIGHT,
        250,
        type="Data",
        labels=[],
        after=(*_MOTION, "GYR X", "GYR Y", "GYR Z", "Battery", "Counter", "Validation"),
        offset=(150_000, 250_000),
        rail=750_000,
        chunk=(1, 8),
        stamps="arrival",
    ),
    "gneedaccess": Connector(
        "g.Nautilus",
        CAP_32,
        500,
        after=(*_MOTION, "Counter", "Trigger"),
        unit="uV",
        chunk=(16, 16),
        stamps="arrival",
    ),
    "actichamp": Connector(
        "actiCHamp-19050414",
        CAP_32,
        500,
        after=("AUX_1", "AUX_2", "SampleCounter", "Markers"),
        drift=499.83 / 500,
    ),
    "liveamp": Connector(
        "LiveAmpSN-054211", CAP_32, 500, after=("ACC_X", "SampleCounter", "DeviceTrigger"), drift=500.6 / 500
    ),
    "brainamp": Connector(
        "BrainAmpSeries-Dev_1",
        CAP_32,
        500,
        after=("triggerStream",),
        per_microvolt=10,
        rail=3276.7,
        format="int16",
    ),
    "biosemi": Connector(
        "BioSemi",
        _BIOSEMI_32.split(),
        512,
        labels=[f"A{pin}" for pin in range(1, 33)],
        before=("Trig1",),
        after=("EX1", "EX2", "AUX1"),
        offset=(-20_000, 20_000),
        rail=262_144,
        common_mode=15,
    ),
    "eego": Connector(
        "eegoSports 000650",
        CAP_32,
        500,
        labels=[f"Ch{i}" for i in range(32)],
        per_microvolt=1e-6,
        chunk=(3, 40),
    ),
    "emotiv": Connector(
        "EmotivDataStream-EEG",
        "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4".split(),
        128,
        before=("Timestamp", "Counter", "Interpolate"),
        offset=(4150, 4250),
        rail=8400,
        chunk=(4, 4),
    ),
    "dsi": Connector(
        "WS-default",
        _DSI.split(),
        300,
        source_id="random",
        labels=[_OLD.get(site, site) for site in _DSI.split()],
        after=("X1", "X2", "X3", "TRG"),
        chunk=(9, 9),
        stamps="arrival",
    ),
    "neuroelectrics": Connector(
        "NIC-EEG", _EIGHT, 500, unit="", per_microvolt=1000, wrapped=False, chunk=(5, 5)
    ),
}
