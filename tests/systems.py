"""Forces the branches that belong to another operating system."""

import sys

import pytest

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX system")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


class _Sys:
    def __init__(self, platform):
        self.platform = platform

    def __getattr__(self, name):
        return getattr(sys, name)


def pretend(monkeypatch, module, platform):
    """`module` alone sees this `sys.platform`; the libraries that it calls still see the truth."""
    monkeypatch.setattr(module, "sys", _Sys(platform))
