"""What a report is about: the files, a verdict, and figures from EEG that the model had not seen."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.core.channels import find, is_site
from bci_rt.core.errors import BciError
from bci_rt.core.markers import relabel
from bci_rt.evaluation.preprocessing import dead_channels
from bci_rt.evaluation.scoring import held_out
from bci_rt.evaluation.training import fit, read_all, recordings_of, unpack
from bci_rt.framework.conditioning import Preprocessing
from bci_rt.framework.decoder import Model, Verdict
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run, prepare
from bci_rt.options import Options
from bci_rt.protocols import Protocol, load_protocol, saved_protocol
from bci_rt.recordings.calibration import Calibration, is_calibration, load_calibration
from bci_rt.recordings.copies import require_distinct, trained_on
from bci_rt.recordings.log import SessionEntry
from bci_rt.recordings.privacy import privacy_notes, without_private
from bci_rt.recordings.recording import Recording
from bci_rt.recordings.workspace import Workspace, located
from bci_rt.registry import PARADIGMS, recognise
from bci_rt.session.calibration import REDUCED_FOLDER

_MOST_SITES = 64
_PICTURED_MINUTES = 30
"""Of each recording. This bounds the memory that averaging over all channels takes."""


class Kind(StrEnum):
    CALIBRATION = "calibration"
    ONLINE = "online session"
    RECORDING = "recording"


@dataclass(eq=False)
class GatheredData:
    """The `ReportData` from which all sections draw.

    Attributes:
        recordings: without the events of their private stretches.
        job: how the folds are trained, and where progress goes.
        verdict: of a calibration; None for a session, which has only its `summary`.
        model: made elsewhere, and to be tested on these recordings. Without one they are cross-validated.
    """

    kind: Kind
    path: Path
    recordings: list[Recording]
    summary: str
    job: TrainingJob
    protocol: Protocol | None = None
    preprocessing: Preprocessing | None = None
    model: Model | None = None
    verdict: Verdict | None = None
    calibration: Calibration | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def session(self) -> SessionEntry:
        return self.recordings[-1].logged("session") if self.recordings else {}

    @property
    def settings(self) -> Any:
        """The paradigm's own."""
        assert self.protocol
        return self.protocol.settings

    @cached_property
    def runs(self) -> list[Run]:
        """With the working channels: the decoder's, and all others that have a place on the scalp."""
        preprocessing = self._preprocessing()
        dead = {name for recording in self.recordings for name in dead_channels(recording)}
        sites = [
            name
            for name in self.recordings[0].signal.of_kind("eeg")
            if is_site(name)
            and name not in dead
            and [name] != preprocessing.reference
            and name not in preprocessing.eog
            if all(find(name, recording.signal.labels) is not None for recording in self.recordings)
        ]
        decoded = [name for name in preprocessing.channels if name not in dead] or preprocessing.channels
        channels = list(dict.fromkeys(decoded + sites))[: max(_MOST_SITES, len(decoded))]
        reference = [name for name in preprocessing.reference if name not in dead] or preprocessing.reference
        excerpts = [busiest(recording, 60 * _PICTURED_MINUTES) for recording in self.recordings]
        if any(part is not whole for part, whole in zip(excerpts, self.recordings, strict=True)):
            self.notes.append(
                f"The pictures of the brain's responses use the {_PICTURED_MINUTES} minutes with the most "
                "events. The figures cover the whole recording."
            )
        return self._prepared(excerpts, replace(preprocessing, channels=channels, reference=reference))

    @cached_property
    def unseen(self) -> list[tuple[Model, Run]]:
        """Each stretch of EEG, with a model that was not trained on it."""
        assert self.protocol
        runs = self._prepared(self.recordings, self._preprocessing())
        if self.model:
            return [(self.model, run) for run in runs]
        require_distinct(self.recordings)
        return list(held_out(self.protocol, runs, [], replace(self.job, recordings=self.recordings)))

    @cached_property
    def scores(self) -> Mapping[str, Any]:
        assert self.protocol
        paradigm = self.protocol.paradigm
        outcomes = []
        for done, (model, run) in enumerate(self.unseen):
            self.job.progress("Decoding", done / len(self.unseen))
            outcomes.append(paradigm.test(model, self.settings, run))
        return paradigm.score(outcomes, self.settings)

    @property
    def figures(self) -> Mapping[str, Any]:
        """Those behind the verdict, so that a picture never disagrees with it."""
        return self.verdict.figures if self.verdict else self.scores

    def _preprocessing(self) -> Preprocessing:
        if not self.recordings or self.preprocessing is None:
            raise BciError(
                f"This needs the {'calibration' if self.recordings else 'recordings'}; see the notes."
            )
        return self.preprocessing

    def _prepared(self, recordings: list[Recording], preprocessing: Preprocessing) -> list[Run]:
        return [prepare(each, preprocessing, self.settings.events, self.job.progress) for each in recordings]


def busiest(recording: Recording, seconds: float) -> Recording:
    """The stretch of this length that has the most markers; all of a recording that is no longer."""
    times = recording.samples.times
    if not len(times) or times[-1] - times[0] <= seconds:
        return recording
    marked = np.array([marker.time for marker in recording.markers])
    starts = np.linspace(times[0], times[-1] - seconds, 200)
    start = starts[np.argmax(np.searchsorted(marked, starts + seconds) - np.searchsorted(marked, starts))]
    first, last = np.searchsorted(times, (start, start + seconds)).tolist()
    return replace(
        recording,
        samples=recording.samples.part(first, last),
        markers=[marker for marker in recording.markers if start <= marker.time < start + seconds],
    )


def gather(path: Path, options: Options, paradigm: str | None, calibration: Path | None) -> GatheredData:
    """Read a recording or a calibration, and whatever files go with it."""
    notes: list[str] = []
    options = replace(options, note=notes.append)
    if is_calibration(path):
        data = _of_calibration(path, options)
    else:
        (recording,) = read_all([path], options)
        data = _of_recording(without_private(recording), options, paradigm, calibration)
    return replace(data, notes=list(dict.fromkeys(notes + privacy_notes(data.recordings))))


def _of_calibration(path: Path, options: Options) -> GatheredData:
    calibration = load_calibration(path)
    preprocessing, model = unpack(calibration)
    assert model.verdict
    try:
        recordings = [without_private(each) for each in recordings_of(calibration, options)]
    except BciError as error:
        recordings = []
        options.note(f"Its recordings cannot be read. {error}")
    protocol = saved_protocol(calibration.protocol, calibration.settings, str(path))
    return GatheredData(
        Kind.CALIBRATION,
        path,
        recordings,
        model.verdict.text,
        TrainingJob(progress=options.progress),
        protocol,
        preprocessing,
        verdict=model.verdict,
        calibration=calibration,
    )


def _protocol(recording: Recording, options: Options, name: str | None) -> Protocol | None:
    session = recording.logged("session")
    if session and not name:
        settings = session["settings"] | dict(options.settings)
        known = settings.get("paradigm") in PARADIGMS  # the timing test is none
        return saved_protocol(session["protocol"], settings, str(recording.path)) if known else None
    markers = relabel(recording.markers, options.settings.get("events", {}))
    name = name or recognise(markers)
    if name is None:
        options.note("The events name no paradigm. For its figures, add --events and perhaps --paradigm.")
    return load_protocol(name, options.workspace, options.settings) if name else None


def _of_recording(
    recording: Recording, options: Options, paradigm: str | None, given: Path | None
) -> GatheredData:
    session, end, signal = recording.logged("session"), recording.logged("end"), recording.signal
    if not len(recording.samples):
        raise BciError(f"{recording.path} holds no EEG samples. Give another recording.")
    contents = (
        f"{len(recording.samples) / signal.rate / 60:.1f} minutes of {len(signal.of_kind('eeg'))} EEG "
        "channels, "
        f"with {len(recording.markers)} events."
    )
    protocol = _protocol(recording, options, paradigm)
    summary = end.get("result", {}).get("summary", contents)
    online = session.get("mode") == "online"
    job = TrainingJob(progress=options.progress)
    data = GatheredData(
        Kind.ONLINE if online else Kind.RECORDING, recording.path, [recording], summary, job, protocol
    )
    if protocol is None:
        return data
    if given:
        seen = trained_on(_apply(data, given), [recording], lambda note: None)
        summary = f"Decoded with {given.name}: {data.scores['summary']}"
        if seen:
            warning = f"Warning: {given.name} was trained on this EEG, so these scores are too high."
            options.note(warning)
            summary = f"{warning} {summary}"
        return replace(data, summary=summary)
    try:
        if online:
            folder = Workspace(options.workspace).calibration_folder(session["participant"])
            name = session["calibrations"][0]
            path = located(name, folder)
            _apply(data, path if path.exists() else located(name, folder / REDUCED_FOLDER))
            return data
        preprocessing, model = fit(protocol, [recording], replace(job, note=options.note))
    except BciError as error:
        options.note(f"It could not be decoded. {error}")
        return data
    assert model.verdict
    return replace(data, summary=model.verdict.text, preprocessing=preprocessing, verdict=model.verdict)


def _apply(data: GatheredData, path: Path) -> Calibration:
    calibration = load_calibration(path)
    if (purpose := calibration.source.get("purpose")) != data.settings.purpose():
        raise BciError(
            f"{path} is a calibration for {purpose}, not for {data.settings.purpose()}. Give another."
        )
    data.calibration = calibration
    data.preprocessing, data.model = unpack(calibration)
    return calibration
