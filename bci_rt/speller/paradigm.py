"""The speller, as the session and the evaluation see it."""

from collections.abc import Sequence

from bci_rt.core.events import Marker
from bci_rt.core.markers import Flash, Target, read
from bci_rt.framework.paradigm import Paradigm
from bci_rt.speller.analysis import metrics, training, uncalibrated
from bci_rt.speller.analysis.exporting import export_events
from bci_rt.speller.decoding.decoder import SpellerDecoder
from bci_rt.speller.decoding.scorer import EPOCH_FORMATS
from bci_rt.speller.results import MEASURES
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.simulated import SpellerResponses
from bci_rt.speller.tasks.calibration import CalibrationTask
from bci_rt.speller.tasks.spelling import SpellingTask


def _recognise(markers: Sequence[Marker]) -> str | None:
    return "speller" if any(read(marker, (Flash, Target)) for marker in markers) else None


PARADIGM = Paradigm(
    settings=SpellerSettings,
    scene="bci_rt.speller.screen.scene:SpellerScene",
    decoders=list(EPOCH_FORMATS),
    channels=training.choose_channels,
    train=training.train,
    decoder=SpellerDecoder,
    test=metrics.test,
    score=metrics.score,
    columns=("auc", "accuracy"),
    main_settings={
        "stimulus": "Stimulus",
        "calibration_words": "Calibration words",
        "text": "Text to copy, if any",
        "confidence": "Confidence",
        "few_choices": "Fewer, larger choices",
        "keystrokes": "Type into other programs",
    },
    calibration_task=CalibrationTask,
    online_task=SpellingTask,
    measures=MEASURES,
    export_events=export_events,
    report="bci_rt.speller.analysis.report",
    responses=SpellerResponses,
    recognise=_recognise,
    untrained=training.untrained,
    score_uncalibrated=uncalibrated.score,
    reduced=training.reduced,
    replaces=training.replaces,
)
