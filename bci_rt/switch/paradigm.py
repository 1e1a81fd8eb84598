"""The foot switch, as the session and the evaluation see it."""

from bci_rt.framework.paradigm import Paradigm
from bci_rt.framework.task import Context, Task
from bci_rt.switch import metrics, training
from bci_rt.switch.board.task import BoardTask
from bci_rt.switch.decoder import SwitchDecoder
from bci_rt.switch.markers import export_events, recognise
from bci_rt.switch.results import MEASURES
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.simulated import SwitchResponses
from bci_rt.switch.task import CalibrationTask, FreeTask, PromptedTask


def online_task(settings: SwitchSettings, context: Context) -> Task:
    if settings.prompts:
        return PromptedTask(settings, context)
    return BoardTask(settings, context) if settings.board else FreeTask(settings, context)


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
        "language": "Language",
        "by_voice": "Speak the cues and offers",
        "trials": "Calibration trials",
        "false_budget": "False a minute, at most",
        "prompts": "Online prompts, if any",
        "press_key": "Key to press in another program",
        "scan_seconds": "Board: seconds an item",
        "refractory": "Refractory seconds",
    },
    calibration_task=CalibrationTask,
    online_task=online_task,
    measures=MEASURES,
    report="bci_rt.switch.report",
    responses=SwitchResponses,
    recognise=recognise,
    export_events=export_events,
    activates=True,
)
