import pytest

from bci_rt.home import supervision


class StandIn:
    """The supervisor's process: it keeps what it is sent, and `says` what a test wants."""

    def __init__(self, target, receive):
        self.says, self.sent, self.killed = receive, [], False
        self.send = self.sent.append

    def kill(self):
        self.killed = True

    def close(self, patience):
        pass


@pytest.fixture
def supervisors(monkeypatch):
    """Each supervisor that home has started, in order."""
    started = []
    monkeypatch.setattr(supervision, "Child", lambda *given: started.append(StandIn(*given)) or started[-1])
    return started
