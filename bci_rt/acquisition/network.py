"""How far LSL looks for streams. By default no discovery packet leaves this computer."""

import configparser
import io
import os
import re
from dataclasses import dataclass
from pathlib import Path

from bci_rt.core.errors import BciError, choices
from bci_rt.core.text import read_text

SESSION_VARIABLE = "BCI_RT_LSL_SESSION"
"""Streams see each other only within one session ID. For tests and the demo: it hides vendors' connectors."""

_LOCAL = {
    "ports": {"IPv6": "disable"},
    "multicast": {"ResolveScope": "machine", "ListenAddress": "127.0.0.1", "MachineAddresses": "{127.0.0.1}"},
    "lab": {"KnownPeers": "{127.0.0.1}"},
    "log": {"level": "-3"},
}
_WORDS = {
    ("ports", "IPv6"): ("disable", "disabled", "allow", "allowed", "force", "forced"),
    ("multicast", "ResolveScope"): ("machine", "link", "site", "organization", "global"),
}


@dataclass(frozen=True)
class Network:
    """This computer alone, with the whole `lan`, or with the computers named in `peers`."""

    lan: bool = False
    peers: tuple[str, ...] = ()

    def config(self) -> str:
        """liblsl's settings: ours, under those of $LSLAPICFG, under what was asked for."""
        config = configparser.ConfigParser(interpolation=None)
        config.optionxform = str  # type: ignore[assignment,method-assign]
        config.read_dict(_LOCAL)
        if path := os.environ.get("LSLAPICFG"):
            _overlay(config, Path(path))
        if self.lan:
            config["multicast"]["ResolveScope"] = "site"
            config.remove_option("multicast", "ListenAddress")
        for peer in self.peers:
            if not re.fullmatch(r"[A-Za-z0-9._-]{1,253}", peer):
                raise BciError(f"'{peer}' is no host name or IPv4 address. Give one computer to each --peer.")
            config["lab"]["KnownPeers"] = config["lab"]["KnownPeers"].rstrip("}") + f", {peer}}}"
        if session := os.environ.get(SESSION_VARIABLE):
            config["lab"]["SessionID"] = re.sub(r"[^\w-]", "", session)
        text = io.StringIO()
        config.write(text)
        return text.getvalue()


def _overlay(config: configparser.ConfigParser, path: Path) -> None:
    """liblsl answers a missing or malformed file by searching the whole LAN, so it is checked here."""
    try:
        config.read_string(read_text(path, 64_000), str(path))
    except (configparser.Error, BciError) as error:
        raise BciError(
            f"LSLAPICFG names a file that cannot be used: {error} Mend it, or unset LSLAPICFG."
        ) from error
    for (section, key), allowed in _WORDS.items():
        if (given := config[section][key]) not in allowed:
            raise BciError(f"{path}: '{key}' cannot be '{given}'. {choices(given, allowed)}")
