"""Cued motor imagery, put together."""

from bci_rt.framework.paradigm import Paradigm
from bci_rt.imagery import metrics
from bci_rt.imagery.answering import AnswerTask
from bci_rt.imagery.channels import choose
from bci_rt.imagery.decoder import ImageryDecoder
from bci_rt.imagery.markers import export_events, recognise
from bci_rt.imagery.results import MEASURES
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.imagery.simulated import ImageryResponses
from bci_rt.imagery.specification import DECODERS
from bci_rt.imagery.task import CalibrationTask, OnlineTask
from bci_rt.imagery.training import train

PARADIGM = Paradigm(
    settings=ImagerySettings,
    scene="bci_rt.imagery.scene:ImageryScene",
    decoders=list(DECODERS),
    channels=choose,
    train=train,
    decoder=ImageryDecoder,
    test=metrics.test,
    score=metrics.score,
    columns=("accuracy", "kappa", "auc", "bits_continuous", "stmi"),
    main_settings={
        "trials": "Calibration trials",
        "online_trials": "Online trials",
        "online_cues": "Cues online",
        "language": "Language",
        "press_key": "Key for the first class, or for yes",
        "press_other_key": "Key for the second class, or for no",
    },
    calibration_task=CalibrationTask,
    online_task=lambda settings, context: (AnswerTask if settings.answers else OnlineTask)(settings, context),
    measures=MEASURES,
    report="bci_rt.imagery.report",
    responses=ImageryResponses,
    recognise=recognise,
    export_events=export_events,
)
