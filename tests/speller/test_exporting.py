from bci_rt.core.events import Marker
from bci_rt.speller.paradigm import PARADIGM
from bci_rt.speller.settings import SpellerSettings

CUED = ["cue:A", "attempt:first", "prior:A=0.5 B=0.5", "flash:A B", "decision:key:A", "end", "done:1"]
FREE = ["typed:PIN 47", "select", "attempt:next", "prior:1=0.9", "flash:1 Z", "decision:key:1", "end"]


def exported(texts, keep_text=False):
    markers = [Marker(float(time), text) for time, text in enumerate(texts)]
    return [marker.text for marker in PARADIGM.export_events(markers, SpellerSettings(), keep_text)]


def test_cued_selections_are_whole_and_of_free_ones_only_the_times_remain():
    others = ["decision:text:PIN 471", "unknown:471", "decision:call:help"]
    assert exported(CUED + FREE + others) == [*CUED, "select", "flash", "end", "decision:call:help"]
    assert exported(FREE + others, keep_text=True) == FREE + others


def test_flashes_of_another_program_with_no_cue_name_no_keys():
    assert exported(["flash:A B", "target", "nontarget"]) == ["flash", "target", "nontarget"]
