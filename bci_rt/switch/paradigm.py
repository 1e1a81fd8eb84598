"""The foot switch, as the session and the evaluation see it."""

from collections.abc import Sequence

from bci_rt.core.events import Marker
from bci_rt.framework.paradigm import Paradigm
from bci_rt.switch import metrics, training
from bci_rt.switch.decoder import SwitchDecoder
from bci_rt.switch.markers import MOVE, times_of
from bci_rt.switch.results import MEASURES
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.simulated import SwitchResponses
from bci_rt.switch.task import CalibrationTask, online_task


def _recognise(markers: Sequence[Marker]) -> str | None:
    return "switch" if len(times_of(MOVE, markers)) else None


PARADIGM = Paradigm(
    settings=SwitchSettings,
    scene="bci_rt.switch.scene:SwitchScene",
    decoders=training.DECODERS,
    channels=training.channels,
    train=training.train,
    decoder=SwitchDecoder,
    test=metrics.test,
    score=metrics.score,
    columns=("hits", "intents", "tpr", "fpr", "false_per_minute", "latency"),
    main_settings={
        "trials": "Calibration trials",
        "false_budget": "False a minute, at most",
        "refractory": "Refractory seconds",
        "prompts": "Online prompts, if any",
    },
    calibration_task=CalibrationTask,
    online_task=online_task,
    measures=MEASURES,
    report="bci_rt.switch.report",
    responses=SwitchResponses,
    recognise=_recognise,
    activates=True,
)
