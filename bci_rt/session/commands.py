"""Calibrating and running, from a protocol to a result."""

from collections.abc import Callable
from pathlib import Path
from typing import cast

from bci_rt.core.errors import BciError
from bci_rt.evaluation.training import train
from bci_rt.framework.results import CalibrationResult, SessionResult
from bci_rt.options import Options
from bci_rt.protocols import Protocol
from bci_rt.session.listening import listen
from bci_rt.session.live import perform
from bci_rt.session.plan import Plan, plan_calibration, plan_continuation, plan_online

Driver = Callable[[Plan, Options], SessionResult]


def calibrate(
    protocol: Protocol, participant: str, options: Options, resume: bool = False, driver: Driver = perform
) -> CalibrationResult:
    plan = (
        plan_continuation(protocol, participant, options)
        if resume
        else plan_calibration(protocol, participant)
    )
    result = driver(plan, options)
    paths = [*plan.earlier, Path(result["recording"])]
    who = f"{protocol.name} --participant {plan.participant}"
    if result["ended"] != "finished":
        raise BciError(
            f"The calibration was stopped by {result['ended']}. {result['summary']} The recording is kept in "
            f"{paths[-1]}.",
            f"Go on with `bci-rt calibrate {who} --continue`, or use what there is with "
            f"`bci-rt train {protocol.name} {' '.join(map(str, paths))} --participant {plan.participant}`.",
        )
    try:
        return cast(CalibrationResult, {**result, **train(plan.protocol, paths, participant, options)})
    except BciError as error:
        raise BciError(f"{error.cause} The recording is kept in {paths[-1]}.", error.remedy) from error


def run(
    protocol: Protocol,
    participant: str,
    options: Options,
    calibration: Path | None = None,
    markers: str | None = None,
    driver: Driver = perform,
) -> SessionResult:
    plan = plan_online(protocol, participant, calibration, options)
    if markers and plan.untrained:
        raise BciError("Another program's stimuli need a calibration.", "Leave out --no-calibration.")
    result = listen(plan, markers, options) if markers else driver(plan, options)
    return {**result, "calibration": str(plan.calibration.path)} if plan.calibration else result
