import time
from unittest.mock import MagicMock

import pytest

from bci_rt.core import awake
from bci_rt.core.awake import keep_awake
from tests.systems import linux_only, pretend


@pytest.fixture
def desktop(monkeypatch):
    """Stands in for wakepy's request to the desktop."""
    monkeypatch.setattr(awake, "keep", keep := MagicMock())
    keep.presenting.return_value.__exit__.return_value = False
    return keep.presenting


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_the_system_is_asked_for_as_long_as_the_block_lasts(monkeypatch, desktop, platform):
    pretend(monkeypatch, awake, platform)
    with keep_awake() as agreed:
        assert agreed
        assert not desktop.return_value.__exit__.called
    assert desktop.return_value.__exit__.called


def test_a_refusal_stops_nothing(monkeypatch, desktop):
    pretend(monkeypatch, awake, "darwin")
    desktop.side_effect = OSError
    with keep_awake() as agreed:
        assert not agreed


@linux_only
@pytest.mark.live
def test_a_bare_x_server_has_its_screen_saver_switched_off_again_and_again(screen, desktop, monkeypatch):
    from Xlib import X, display

    desktop.side_effect = OSError
    monkeypatch.setattr(awake, "_RESET_SECONDS", 0.05)
    server = display.Display()

    def saving():
        return server.screen().root.screensaver_query_info().state == 1

    server.force_screen_saver(X.ScreenSaverActive)
    assert saving()
    with keep_awake() as agreed:
        assert agreed
        for _ in range(2):
            server.force_screen_saver(X.ScreenSaverActive)
            while saving():
                time.sleep(0.02)
    server.close()
