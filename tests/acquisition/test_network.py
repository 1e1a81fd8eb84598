import json
import os
import secrets
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from bci_rt.acquisition.network import Network
from bci_rt.core.errors import BciError
from tests.sessions import started, wait_for


def test_by_default_discovery_stays_on_this_computer(monkeypatch):
    monkeypatch.delenv("LSLAPICFG", raising=False)
    monkeypatch.delenv("BCI_RT_LSL_SESSION")
    lines = Network().config().splitlines()
    assert {"ResolveScope = machine", "ListenAddress = 127.0.0.1", "KnownPeers = {127.0.0.1}"} <= set(lines)
    assert not any("SessionID" in line for line in lines)


@pytest.mark.parametrize("text", [None, "no section", "[multicast]\nResolveScope = mashine"])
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
