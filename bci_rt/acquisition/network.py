"""How far LSL looks for streams. By default no discovery packet leaves this computer."""

import configparser
import io
import os
import re
from dataclasses import dataclass
from pathlib import Path

from bci_rt.acquisition.relay import LOOPBACK, start_relay
from bci_rt.core.errors import BciError, choices
from bci_rt.core.text import recorded_lines

SESSION_VARIABLE = "BCI_RT_LSL_SESSION"
"""Streams see each other only within one session ID. For tests and the demo: it hides vendors' connectors."""

_USUAL_PLACES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
"""Where liblsl, and so every connector, looks if $LSLAPICFG is not set. The first file counts."""

_DEFAULTS = {
    "ports": {"IPv6": "disable", "MulticastPort": "16571", "BasePort": "16572", "PortRange": "32"},
    "multicast": {"ResolveScope": "machine"},
    "lab": {},
    "log": {"level": "-3"},
}
_WORDS = {
    ("ports", "IPv6"): ("disable", "disabled", "allow", "allowed", "force", "forced"),
    ("multicast", "ResolveScope"): ("machine", "link", "site", "organization", "global"),
}
_NUMBERS = {
    ("ports", "MulticastPort"): range(1, 65536),
    ("ports", "BasePort"): range(1, 65536),
    ("ports", "PortRange"): range(1, 1025),
    ("log", "level"): range(-3, 10),
}


def lab_file() -> Path | None:
    """The file of LSL settings that other programs here obey, if there is one."""
    if named := os.environ.get("LSLAPICFG"):
        return Path(named)
    places = map(os.path.expanduser, _USUAL_PLACES)
    return next((Path(place).absolute() for place in places if os.path.isfile(place)), None)


@dataclass(frozen=True)
class Network:
    """This computer alone, with the whole `lan`, or with the computers named in `peers`."""

    lan: bool = False
    peers: tuple[str, ...] = ()

    def config(self) -> str:
        """liblsl's settings: our defaults, then the lab's file, then what was asked for."""
        settings = self._settings()
        multicast = settings["multicast"]
        if multicast["ResolveScope"] == "machine":
            multicast.setdefault("ListenAddress", LOOPBACK)
            others = [each for each in _items(multicast.get("MachineAddresses", "")) if each != LOOPBACK]
            multicast["MachineAddresses"] = _set(others)  # the relay listens on the loopback address
        text = io.StringIO()
        settings.write(text)
        return text.getvalue()

    def answer_local_clients(self) -> None:
        """For a process with outlets, once. `acquisition.relay` says why."""
        settings = self._settings()
        ports, multicast = settings["ports"], settings["multicast"]
        if multicast["ResolveScope"] == "machine":
            first = int(ports["BasePort"])
            outlet_ports = range(first, min(first + int(ports["PortRange"]), 65536))
            addresses = {multicast.get("ListenAddress", ""), LOOPBACK}
            start_relay(sorted(addresses), int(ports["MulticastPort"]), outlet_ports)

    def _settings(self) -> configparser.ConfigParser:
        settings = configparser.ConfigParser(interpolation=None, delimiters=("=",))
        settings.optionxform = str  # type: ignore[assignment,method-assign]
        settings.read_dict(_DEFAULTS)
        if path := lab_file():
            _overlay(settings, path)
        if self.lan:
            if settings["multicast"]["ResolveScope"] in ("machine", "link"):
                settings["multicast"]["ResolveScope"] = "site"
            if settings["multicast"].get("ListenAddress") == LOOPBACK:
                settings.remove_option("multicast", "ListenAddress")
        for peer in self.peers:
            if not re.fullmatch(r"[A-Za-z0-9._-]{1,253}", peer):
                raise BciError(f"'{peer}' is no host name or IPv4 address. Name one computer at a time.")
        lab = settings["lab"]
        lab["KnownPeers"] = _set([LOOPBACK, *_items(lab.get("KnownPeers", "")), *self.peers])
        if session := re.sub(r"[^\w-]", "", os.environ.get(SESSION_VARIABLE, "")):
            lab["SessionID"] = session
        return settings


def _items(text: str) -> list[str]:
    return [item for each in text.strip("{}").split(",") if (item := each.strip())]


def _set(items: list[str]) -> str:
    return "{" + ", ".join(dict.fromkeys(items)) + "}"


def _overlay(settings: configparser.ConfigParser, path: Path) -> None:
    """liblsl answers a missing or malformed file by searching the whole LAN, so it is checked here."""
    try:
        lines = [line.strip() for line in recorded_lines(path, 64_000, [])]  # comments come in any encoding
        settings.read_string("\n".join("" if line.endswith("=") else line for line in lines), str(path))
    except (configparser.Error, BciError) as error:
        remedy = "unset LSLAPICFG" if os.environ.get("LSLAPICFG") else "remove it"
        raise BciError(
            f"The LSL settings in {path} cannot be used: {error} Mend the file, or {remedy}."
        ) from error
    for section, key in _WORDS | _NUMBERS:
        settings[section][key] = re.split(r"\s+[#;]", settings[section][key])[0]
    for (section, key), words in _WORDS.items():
        if (given := settings[section][key]) not in words:
            raise BciError(f"{path}: '{key}' cannot be '{given}'. {choices(given, words)}")
    for (section, key), numbers in _NUMBERS.items():
        if not re.fullmatch(r"-?[0-9]{1,5}", given := settings[section][key]) or int(given) not in numbers:
            raise BciError(
                f"{path}: '{key}' must be a number from {numbers[0]} to {numbers[-1]}, not '{given}'."
            )
