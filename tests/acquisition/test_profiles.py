import shutil
from pathlib import Path

import numpy as np
import pytest

from bci_rt.acquisition.description import describe, describe_file, hide_pins
from bci_rt.acquisition.profiles import (
    interpret,
    is_eeg,
    load_profile,
    profile_names,
    recognise,
    store_display_delay,
)
from bci_rt.core.channels import find, is_site
from bci_rt.core.errors import BciError
from tests.mutation import outcomes

FIXTURE = Path(__file__).parents[1] / "fixtures" / "profile-v1.yaml"


def xml(name="amp", labels=8, type="EEG", rate=250, unit="microvolts", format="float32", each="", wrap=True):
    """`labels` is a number for a stream that has none. Every channel claims to be EEG."""
    names = [] if isinstance(labels, int) else labels.split(",")
    channels = "".join(
        f"<channel><label>{label}</label><type>EEG</type><unit>{unit}</unit>{each}</channel>"
        for label in names
    )
    return (
        f"<info><name>{name}</name><type>{type}</type><nominal_srate>{rate}</nominal_srate>"
        f"<channel_count>{len(names) or labels}</channel_count><channel_format>{format}</channel_format>"
        f"<desc>{f'<channels>{channels}</channels>' if wrap else channels}</desc></info>"
    )


def pins(banks):
    return ",".join(f"{bank}{number}" for bank in banks for number in range(1, 33))


def eeg(columns, rate=250):
    """Three seconds in µV."""
    return np.random.default_rng(0).normal(0, 20, (3 * int(rate), columns))


def read(text, workspace, sample=None, profile=None):
    stream = describe(text)
    return interpret(
        stream, load_profile(profile, workspace) if profile else recognise(stream, workspace), sample
    )


def lab_profile(workspace, text, name="lab"):
    (workspace / "hardware").mkdir(exist_ok=True)
    (workspace / "hardware" / f"{name}.yaml").write_text(text, encoding="utf-8")
    return name


CONNECTORS = {
    "openbci": (xml("obci_eeg1"), "Fp1 Fp2 C3 C4 P7 P8 O1 O2", 1),
    "muse": (xml("Muse", "TP9,AF7,AF8,TP10,Right AUX"), "TP9 AF7 AF8 TP10", 1),
    "unicorn": (xml("mine", 17, "Data"), "Fz C3 Cz C4 Pz PO7 Oz PO8", 1),
    "gneedaccess": (xml("g.Nautilus-1", "CZ,Counter,ACC X,Trigger,pz", unit="uV"), "Cz Pz", 1),
    "actichamp": (xml("actiCHamp-1", "Cz,AUX_1,SampleCounter,Markers"), "Cz", 1),
    "liveamp": (xml("LiveAmpSN-1", "Cz,ACC_X,DeviceTrigger"), "Cz", 1),
    "brainamp": (
        xml(
            "BrainAmpSeries-Dev_0",
            "Cz,triggerStream",
            format="int16",
            each="<scaling_factor>0.1</scaling_factor>",
        ),
        "Cz",
        0.1,
    ),
    "biosemi": (
        xml("BioSemi", f"Trig1,{pins('A')},EX1,AUX1"),
        "Fp1 AF3 F7 F3 FC1 FC5 T7 C3 CP1 CP5 P7 P3 Pz PO3 O1 Oz "
        "O2 PO4 P4 P8 CP6 CP2 C4 T8 FC6 FC2 F4 F8 AF4 Fp2 Fz Cz",
        1,
    ),
    "eego": (xml("eegoSports 1", "Ch0,Ch1"), "Ch0 Ch1", 1e6),
    "emotiv": (
        xml("EmotivDataStream-EEG", "Timestamp,Counter,Interpolate,AF3,T7,HardwareMarker"),
        "AF3 T7",
        1,
    ),
    "dsi": (xml("WS-default", "T3,X1,T6,TRG", rate=300), "T7 P8", 1),
    "neuroelectrics": (xml("lab-EEG", "C3,C4", rate=500, unit="nanovolts", wrap=False), "C3 C4", 1e-3),
    "simulator": (xml("bci-rt-simulator", "Cz,EOG1,Photodiode"), "Cz", 1),
    "generic": (xml("lab-EEG", "EEG Cz-Ref, c3.. ", rate=500, unit="mV"), "Cz C3", 1e3),
}


def test_every_bundled_profile_is_tested(tmp_path):
    assert profile_names(tmp_path) == sorted(CONNECTORS)


@pytest.mark.parametrize("name", CONNECTORS)
def test_a_connector_is_recognised_and_understood(tmp_path, name):
    text, sites, scale = CONNECTORS[name]
    stream = describe(text)
    profile = recognise(stream, tmp_path)
    assert (profile.name, is_eeg(stream, tmp_path), bool(profile.start)) == (name, True, True)
    for sample in (None, (eeg(stream.count, stream.rate) + 4200) / scale):
        reading = interpret(stream, profile, sample)
        assert reading.signal.of_kind("eeg") == sites.split()
        assert reading.scale == pytest.approx(
            [scale if k in ("eeg", "eog") else 1 for k in reading.signal.kinds]
        )
        assert any("assumed" in note for note in reading.notes) == (name in ("openbci", "unicorn", "biosemi"))


@pytest.mark.parametrize(
    "text",
    [
        xml("obci_eeg2", 5),
        xml("obci_eeg3", 125),
        xml("Muse", 3, "PPG", 64),
        xml("EmotivDataStream-Band-Power", 70),
        xml("stimuli", 1, "LSL_Marker_Strings", 10_000, format="string"),
        xml("sound", 2, "Audio", 48_000),
        xml(rate=25),
    ],
    ids=range(7),
)
def test_other_streams_are_no_eeg(tmp_path, text):
    assert not is_eeg(describe(text), tmp_path)


@pytest.mark.parametrize("profile", ["biosemi", "generic"])
@pytest.mark.parametrize(
    "labels", [pins("ABCD"), pins("ABCDEFGH"), pins("C")[:-4], "A3,A4,B1,B2,C3,C4"], ids=range(4)
)
def test_pins_never_pass_for_sites(tmp_path, profile, labels):
    assert not any(map(is_site, read(xml("BioSemi", labels), tmp_path, profile=profile).signal.labels))


@pytest.mark.parametrize("labels", ["A1 A2 C3 C4 F3 F4", "E1 E2 C3 C4", "Cz C3 D1 D2 D3 D4"])
def test_sites_are_not_taken_for_pins(labels):
    assert hide_pins(labels.split()) == labels.split()


@pytest.mark.parametrize("true_scale", [1e6, 1e3, 1e-3])
def test_a_wrong_unit_is_corrected(tmp_path, true_scale):
    sample = eeg(5) + 30_000
    sample[:, 0], sample[100:110] = 187_500, np.nan
    reading = read(xml(labels="Fz,Cz,Pz,Oz,C3"), tmp_path, sample / true_scale)
    assert reading.scale == pytest.approx([true_scale] * 5)
    assert "unit is wrong" in reading.notes[0]


def test_loose_leads_are_not_mistaken_for_nanovolts(tmp_path):
    noise = 500 * eeg(8)
    hum = 1e5 * np.sin(2 * np.pi * 50 * np.arange(len(noise)) / 250)[:, None]
    for name, sample in (("obci_eeg1", noise), ("amp", noise + hum)):
        reading = read(xml(name), tmp_path, sample)
        assert reading.scale == pytest.approx(1)
        assert "electrodes are on" in reading.notes[-1]


@pytest.mark.parametrize("sample", [np.zeros((500, 1)), np.full((500, 1), np.nan), np.empty((0, 1))])
def test_no_signal_says_nothing_about_the_unit(tmp_path, sample):
    reading = read(xml(labels="Cz"), tmp_path, sample)
    assert (reading.scale.tolist(), reading.notes) == ([1], [])


def test_odd_headers(tmp_path):
    stream = describe(xml("R&D\x01", "Cz,,cz", rate="499,83") + "\0")
    assert (stream.name, stream.rate) == ("R&D", 499.83)
    assert interpret(stream, load_profile("generic", tmp_path)).signal.labels == ("Cz", "Ch2", "Cz#3")
    assert describe(xml(labels="Cz", each="<a b>1</a b>")).count == 1


@pytest.mark.parametrize(
    "text",
    [xml(rate=1e6), xml(labels=5000), xml(labels=10**12), '<!DOCTYPE a [<!ENTITY a "a">]><info>&a;</info>'],
    ids=range(4),
)
def test_limits(tmp_path, text):
    with pytest.raises(BciError, match=r"limit|100,000 Hz|document type"):
        read(text, tmp_path)


def test_a_profile_of_version_1_is_preferred_to_the_bundled_ones(tmp_path):
    lab_profile(tmp_path, FIXTURE.read_text(encoding="utf-8"))
    reading = read(xml("obci_eeg1", 4), tmp_path)
    assert reading.signal.labels == ("Cz", "T7", "Eye", "M1")
    assert (reading.signal.kinds, reading.signal.reference) == (("eeg", "eeg", "eog", "eeg"), "M1")
    assert reading.scale == pytest.approx(4.5)
    lab_profile(tmp_path, FIXTURE.read_text(encoding="utf-8"), "other")
    with pytest.raises(BciError, match=r"lab, other.*--hardware"):
        read(xml("obci_eeg1", 4), tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("labels: [Cz, Pz]", "2 labels, for 8 channels"),
        ("labels: [T3, T7]", "T7 twice"),
        ("reference: M1", "reference M1"),
        ("mains: 55", "50 or 60"),
        ("latency: 37", "'latency' cannot be"),
        ("version: 2\nnovelty: 1", "newer"),
    ],
)
def test_mistakes_in_a_profile(tmp_path, text, message):
    with pytest.raises(BciError, match=message):
        read(xml(), tmp_path, profile=lab_profile(tmp_path, text))


def test_the_delay_goes_into_the_labs_copy(tmp_path):
    bundled = load_profile("openbci", tmp_path)
    store_display_delay(bundled, 0.02, tmp_path)
    path = store_display_delay(bundled, 0.037, tmp_path)
    assert path == tmp_path / "hardware" / "openbci.yaml"
    assert "# the Ultracortex" in path.read_text(encoding="utf-8")
    assert recognise(describe(xml("obci_eeg1")), tmp_path) == bundled.model_copy(
        update={"display_delay": 0.037}
    )


def test_the_delay_is_stored_for_any_profile(tmp_path):
    for name in (lab_profile(tmp_path, "{mains: 60}"), shutil.copy(FIXTURE, tmp_path / "elsewhere.yaml")):
        profile = load_profile(name, tmp_path)
        stored = load_profile(store_display_delay(profile, 0.037, tmp_path), tmp_path)
        assert stored.model_dump() == profile.model_dump() | {"display_delay": 0.037}


def test_mutated_descriptions(tmp_path):
    def parse(path):
        return read(path.read_text(encoding="latin-1"), tmp_path, profile="brainamp")

    for reading in outcomes(parse, tmp_path / "a.xml", CONNECTORS["brainamp"][0].encode(), 600):
        assert len(set(reading.signal.labels)) == len(reading.scale) and (reading.scale > 0).all()


def test_mutated_profiles(tmp_path):
    def parse(path):
        return read(xml("obci_eeg1", 4), tmp_path, eeg(4), profile=path)

    for reading in outcomes(parse, tmp_path / "a.yaml", FIXTURE.read_bytes(), 500):
        assert len(set(reading.signal.labels)) == 4 and np.isfinite(reading.scale).all()


def columns(labels, workspace):
    signal = interpret(describe_file(250, labels), load_profile("generic", workspace)).signal
    return dict(zip(signal.labels, signal.kinds, strict=True))


@pytest.mark.parametrize(
    "form", ["EEG {}-CPz", "{}-Cz", "{} - LM", "{}:A1A2", "{}-(M1+M2)/2", "{}_Ref", "{}-Nose"]
)
def test_any_common_reference_is_taken_off(tmp_path, form):
    found = columns([*(form.format(site) for site in ("FZ", "c3", "T5")), "EOG left"], tmp_path)
    assert found == {"Fz": "eeg", "C3": "eeg", "P7": "eeg", "EOG left": "eog"}
    assert find(form.format("C3"), list(found)) == 1  # as an earlier calibration names it


@pytest.mark.parametrize(
    "labels", [["Fp1-F7", "F7-T7", "T7-P7", "Fp1-F3"], ["C3-Cz", "Pz"], ["C3", "C4", "C3-x", "C4-x"]]
)
def test_bipolar_leads_keep_their_names(tmp_path, labels):
    assert list(columns(labels, tmp_path)) == labels


def test_the_bookkeeping_of_vendors_is_no_eeg(tmp_path):
    other = [
        "CQ_AF3",
        "CQ.AF3",
        "AF3_CQ",
        "EQ.OVERALL",
        "RAW_CQ",
        "POW.AF3.Theta",
        "Alpha_TP9",
        "HSI_TP9",
        "DRL",
    ]
    other += ["MarkerIndex", "MarkerType", "INTERPOLATED", "Battery Level", "Sample Index", "Gyroscope X"]
    found = columns(["EEG.AF3", "F7", "MarkerValueInt", "MARKER_HARDWARE", *other], tmp_path)
    assert list(found.values()) == ["eeg"] * 2 + ["trigger"] * 2 + ["other"] * len(other) and "AF3" in found


def test_a_stream_of_type_eeg_needs_no_rate(tmp_path):
    assert is_eeg(describe(xml(rate=0)), tmp_path)
