import json
import os
import secrets
import shutil
import subprocess
import sys
from contextlib import ExitStack

import pytest

from bci_rt.acquisition.network import Network
from bci_rt.core.errors import BciError
from tests.sessions import started, wait_for


@pytest.fixture
def no_settings(tmp_path, monkeypatch):
    """Only the text of the settings is looked at, so nothing is sent."""
    monkeypatch.delenv("LSLAPICFG", raising=False)
    monkeypatch.delenv("BCI_RT_LSL_SESSION")
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))


@pytest.mark.parametrize("place", ["lsl_api.cfg", "lsl_api/lsl_api.cfg"])
def test_a_labs_own_file_is_obeyed(no_settings, tmp_path, place):
    (tmp_path / "lsl_api").mkdir()
    (tmp_path / place).write_bytes(
        b"; B\xfcro\r\n[lab]\r\n  SessionID = room2\r\n  KnownPeers = {amp-pc}\r\nEmpty ="
    )
    lines = set(Network(peers=("b",)).config().splitlines())
    assert {"SessionID = room2", "KnownPeers = {127.0.0.1, amp-pc, b}", "ResolveScope = machine"} <= lines
    (tmp_path / place).write_text("[multicast]\nResolveScope = link  ; the hall")
    assert "ResolveScope = link" in Network().config() and "ListenAddress" not in Network().config()


def test_by_default_discovery_stays_on_this_computer(no_settings):
    lines = Network().config().splitlines()
    assert {"ResolveScope = machine", "ListenAddress = 127.0.0.1", "KnownPeers = {127.0.0.1}"} <= set(lines)
    assert not any("SessionID" in line for line in lines)


@pytest.mark.parametrize(
    "text", [None, "no section", "[multicast]\nResolveScope = mashine", "[log]\nlevel = 99"]
)
def test_a_broken_configuration_does_not_fall_back_to_the_lan(tmp_path, monkeypatch, text):
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "lsl.cfg"))
    if text:
        (tmp_path / "lsl.cfg").write_text(text)
    with pytest.raises(BciError, match=r"lsl\.cfg"):
        Network().config()


def test_a_peer_cannot_smuggle_in_settings():
    with pytest.raises(BciError, match="no host name"):
        Network(peers=("a}\n[multicast]",)).config()


@pytest.fixture
def two_computers():
    """Two network namespaces, joined to each other and to nothing else, as prefixes for commands."""

    def ip(words):
        return subprocess.run(["ip", *words.split()], capture_output=True, check=False).returncode

    names = [f"bci-rt-{secrets.token_hex(4)}" for _ in range(2)]
    with ExitStack() as stack:
        for name in names:
            if not shutil.which("ip") or ip(f"netns add {name}"):
                pytest.skip("network namespaces are not permitted here")
            stack.callback(ip, f"netns delete {name}")
        if ip(f"-n {names[0]} link add wire type veth peer name wire netns {names[1]}"):
            pytest.skip("network namespaces cannot be joined here")
        for number, name in enumerate(names, 1):
            address = f"address add 192.0.2.{number}/24 broadcast + dev wire"
            for words in (address, "link set lo up", "link set wire up", "route add default dev wire"):
                assert ip(f"-n {name} {words}") == 0
        yield [("ip", "netns", "exec", name) for name in names]


@pytest.mark.live
def test_an_amplifier_on_another_computer(two_computers, tmp_path):
    there, here = two_computers
    plain = {key: value for key, value in os.environ.items() if key != "LSLAPICFG"}

    def ask(*arguments):
        with started(*arguments, "--json", folder=tmp_path, before=here, env=plain) as process:
            out, err = process.communicate()
        assert out, err
        return json.loads(out)

    with started("simulate", "--lan", folder=tmp_path, before=there, env=plain):
        assert (
            wait_for(lambda: ask("streams", "--lan")["streams"], seconds=60)[0]["name"] == "bci-rt-simulator"
        )
        assert ask("streams")["streams"] == []
        assert len(ask("check", "--peer", "192.0.2.1")["channels"]) == 32


OUR_OUTLETS = """
import sys
from bci_rt.acquisition import lsl
outlets = [lsl.text_outlet(name) for name in (lsl.MARKERS, lsl.DECISIONS, lsl.EVIDENCE)]
print(flush=True)
sys.stdin.read()
"""
PLAIN_CLIENT = """
import sys, pylsl
for info in pylsl.resolve_bypred("starts-with(name, 'bci-rt')", 3, float(sys.argv[1])):
    print(pylsl.StreamInlet(info).info(20).name())
"""


@pytest.mark.live
@pytest.mark.parametrize("wire", ["up", "down"])
def test_a_client_with_default_settings_sees_all_our_streams_but_only_here(two_computers, tmp_path, wire):
    there, here = two_computers
    subprocess.run([*here, "ip", "link", "set", "wire", wire], check=True)
    plain = {
        key: value for key, value in os.environ.items() if key not in ("LSLAPICFG", "BCI_RT_LSL_SESSION")
    }
    options = {"env": plain | {"HOME": str(tmp_path)}, "stdout": subprocess.PIPE, "text": True}

    def seen(computer, seconds):
        command = [*computer, sys.executable, "-c", PLAIN_CLIENT, str(seconds)]
        return sorted(subprocess.run(command, check=True, **options).stdout.split())

    with subprocess.Popen(
        [*here, sys.executable, "-c", OUR_OUTLETS], stdin=subprocess.PIPE, **options
    ) as ours:
        ours.stdout.readline()
        assert seen(here, 20) == ["bci-rt-decisions", "bci-rt-evidence", "bci-rt-markers"]
        assert wire == "down" or seen(there, 1) == []
