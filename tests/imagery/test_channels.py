from dataclasses import replace

import pytest

from bci_rt.core.errors import BciError
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.imagery.channels import choose, expected_effect, mixing_of
from bci_rt.imagery.paradigm import PARADIGM

CAP = ["Fp1", "Fz", "FC3", "C3", "CP3", "C4", "Pz", "O1"]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, ["FC3", "C3", "CP3", "C4", "Fz", "Pz"]),
        ({"decoder": "bp"}, ["FC3", "CP3", "C4"]),
        ({"decoder": "csp+lda"}, CAP),
        ({"decoder": "ica+mlp"}, ["Fz", "Pz", "C3", "C4"]),
        ({"channels": ["o1", "Oz"]}, ["O1"]),
    ],
)
def test_each_decoder_takes_its_channels(changes, expected, settings):
    assert choose(settings(**changes), CAP) == expected


def test_a_site_is_bipolar_where_it_can_be(settings, make_run):
    mixing = mixing_of([make_run(channels=["FC3", "CP3", "C4"])], settings(decoder="bp"), pytest.fail)
    assert mixing.tolist() == [[1, -1, 0], [0, 0, 1]]


def test_a_cap_without_sensorimotor_channels_is_told_what_it_lacks(settings):
    with pytest.raises(BciError, match="lacks C3, C4, Cz"):
        choose(settings(), ["TP9", "AF7", "AF8", "TP10"])


def test_a_wrong_decoder_is_named_before_anything_is_recorded(settings):
    with pytest.raises(BciError, match=r"Did you mean 'csp\+lda'"):
        choose(settings(decoder="csp-lda"), CAP)


def test_128_channels_whose_names_are_no_sites_are_all_used_with_a_note(settings, make_run):
    labels, notes = [f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)], []
    assert choose(settings(), labels) == labels
    run = make_run(trials=30, channels=labels)
    run.eeg.data[:, 2:40] = run.eeg.data[:, [0, 1] * 19] + 0.2 * run.eeg.data[:, 2:40]
    assert PARADIGM.train([run], settings(), TrainingJob(note=notes.append)).verdict.good
    assert "all 128 are taken" in notes[0]


@pytest.mark.parametrize("decoder", ["default", "bp+tdp", "csp+lda", "raw+mlp"])
def test_every_family_goes_on_without_c3(decoder, settings, make_run):
    run, chosen = make_run(channels=["C1", "C4", "Cz", "Pz"]), settings(decoder=decoder)
    taken = [run.channels.index(name) for name in choose(chosen, run.channels)]
    run = replace(
        run, channels=[run.channels[i] for i in taken], eeg=replace(run.eeg, data=run.eeg.data[:, taken])
    )
    assert PARADIGM.train([run], chosen, TrainingJob()).verdict.figures["above_chance"]


def test_the_expected_drop_lies_over_the_opposite_hemisphere_also_without_c3():
    channels = ["FC3", "C1", "Cz", "C2", "C4", "FC4"]
    prior = expected_effect(["left", "right"], channels)
    assert [channels[i] for i in prior.topographies.argmin(axis=1)] == ["C4", "FC3"]
    assert prior.topographies.sum(axis=1) == pytest.approx([-1, -1])
    assert prior.mirror.tolist() == [5, 3, 2, 1, 4, 0]
    assert expected_effect(["tongue", "left"], channels).topographies is None
    assert expected_effect(["left", "right"], ["O1", "O2"]).topographies is None
