"""Measures the delay from a marker to the light on the screen, with a photodiode."""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition import lsl
from bci_rt.acquisition.discovery import choose_stream
from bci_rt.acquisition.profiles import interpret, load_profile, recognise, store_display_delay
from bci_rt.core.channels import find
from bci_rt.core.errors import BciError, choices
from bci_rt.core.markers import Patch
from bci_rt.core.yamlfile import check
from bci_rt.diagnostics.frames import SCENE, frames_problem, measure_frames
from bci_rt.diagnostics.patch import LIT_SECONDS, PatchTask
from bci_rt.framework.settings import Settings
from bci_rt.options import Options
from bci_rt.protocols import Protocol
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording
from bci_rt.session.live import perform
from bci_rt.session.plan import Plan

MAX_JITTER = 0.004
_SEARCH = (-0.1, LIT_SECONDS)
_FOUND_SHARE = 0.9


def display_settings(options: Options) -> Settings:
    return check(Settings, {"paradigm": "timing", "wait_for_key": False, **options.settings}, "--set")


def timing_plan(flashes: int, options: Options) -> Plan:
    return Plan(
        Protocol("timing", display_settings(options)),
        "timing-test",
        "test",
        SCENE,
        partial(PatchTask, flashes),
    )


def light_delays(recording: Recording, channel: str) -> tuple[np.ndarray, int]:
    """Seconds from each marker to where the channel passes halfway from dark to lit, and the flashes shown.

    Either polarity will do, and so will a channel that is high-passed.
    """
    times, light = recording.samples.times, recording.samples.data[:, find(channel, recording.signal.labels)]
    onsets = [time for time, patch in Patch.among(recording.markers) if patch.lit]
    delays = []
    for onset in onsets:
        first, last = np.searchsorted(times, onset + np.array(_SEARCH))
        dark = light[first : first + max(3, (last - first) // 6)]
        if last - first < 8 or recording.samples.bad[first:last].any():
            continue
        change = np.abs(light[first:last] - dark.mean())
        half = np.percentile(change, 92) / 2
        if half > 4 * dark.std() and (at := int(np.argmax(change > half))):
            delays.append(
                np.interp(half, change[at - 1 : at + 1], times[first + at - 1 : first + at + 1]) - onset
            )
    return np.array(delays), len(onsets)


def judge_light(session: Mapping[str, Any], channel: str, options: Options) -> dict[str, Any]:
    """The verdict on a finished test's recording. A delay that passes goes into the lab's profile."""
    recording = read_recording(Path(session["recording"]))
    delays, shown = light_delays(recording, channel)
    result = dict(session) | {
        "channel": channel,
        "flashes": shown,
        "flashes_found": len(delays),
        "passed": False,
    }
    if len(delays) < max(5, _FOUND_SHARE * shown):
        return result | {
            "summary": (
                f"FAIL: {channel} saw {len(delays)} of {shown} flashes. Put the photodiode on the square, "
                "and check its cable."
            )
        }
    delay, jitter = float(np.median(delays)), float(delays.std())
    result |= {"delay_ms": 1000 * delay, "jitter_ms": 1000 * jitter}
    measured = (
        f"the light comes {1000 * delay:.1f} ms after its marker, with a jitter of {1000 * jitter:.1f} ms"
    )
    if jitter > MAX_JITTER:
        remedy = (
            frames_problem(session["timing"])
            or "Use a cable rather than a radio link, and switch off variable refresh."
        )
        return result | {"summary": f"FAIL: {measured}; the limit is {1000 * MAX_JITTER:g} ms. {remedy}"}
    profile = load_profile(options.hardware or recording.logged("session")["hardware"], options.workspace)
    path = store_display_delay(profile, delay, options.workspace)
    return result | {
        "passed": True,
        "profile_file": str(path),
        "summary": f"PASS: {measured}. Calibrations from now on allow for it.",
    }


def measure_timing(channel: str | None, flashes: int, options: Options) -> dict[str, Any]:
    settings = display_settings(options)
    if photodiode := _find_photodiode(channel, options):
        return judge_light(perform(timing_plan(flashes, options), options), photodiode, options)
    options.progress("Measuring frames", 0.0)
    timing = measure_frames(settings, min(flashes, 15), options.screenshots)
    problem = frames_problem(timing)
    summary = (
        "Frame timing alone; the delay to the light needs a photodiode. "
        f"{problem or 'The frames are regular.'}"
    )
    return {
        "timing": timing,
        "delay_ms": None,
        "jitter_ms": None,
        "frames_regular": not problem,
        "summary": summary,
    }


def _find_photodiode(channel: str | None, options: Options) -> str | None:
    lsl.configure(options.network)
    try:
        description = choose_stream(options.stream, options.hardware, options.workspace, options.stream_wait)[
            0
        ].description
    except BciError as error:
        if channel or options.stream:
            raise
        options.note(str(error))
        return None
    workspace = options.workspace
    labels = interpret(
        description,
        load_profile(options.hardware, workspace) if options.hardware else recognise(description, workspace),
    ).signal.labels
    if channel and find(channel, labels) is None:
        raise BciError(f"The stream has no channel '{channel}'. {choices(channel, labels)}")
    return channel or next(
        (label for label in labels if re.search("photo|diode", label, re.IGNORECASE)), None
    )
