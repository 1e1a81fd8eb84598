"""Lets every program on this computer find all of our streams, and no other computer.

An LSL client looks for streams by broadcast, by multicast, and with one packet to 127.0.0.1. liblsl's outlets
can answer the first two only for the whole network, and the last reaches just one outlet. So while discovery
stays on this computer, we listen in their place, and pass each local query on to every outlet's own port.
"""

import selectors
import socket
import time
from collections.abc import Sequence
from contextlib import suppress

from bci_rt.core.worker import start_worker

LOOPBACK = "127.0.0.1"
_QUERY = b"LSL:shortinfo"
_REPEAT_SECONDS = 0.1
"""A client sends each query to several addresses at once, and it is passed on only once."""


def start_relay(addresses: Sequence[str], port: int, outlet_ports: range) -> None:
    """Listens at `port` of each address until the process ends. A port that is taken is left alone."""
    selector = selectors.DefaultSelector()
    for address in addresses:
        listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind((address, port))
            selector.register(listener, selectors.EVENT_READ, listener)
        except OSError:
            listener.close()
    if selector.get_map():
        start_worker("discovery", lambda: _relay(selector, outlet_ports))


def _relay(selector: selectors.BaseSelector, outlet_ports: range) -> None:
    last, passed_at = b"", 0.0
    while True:
        for key, _ in selector.select():
            with suppress(OSError):
                query, (sender, _) = key.data.recvfrom(65536)
                repeated = query == last and time.monotonic() < passed_at + _REPEAT_SECONDS
                if query.startswith(_QUERY) and not repeated:
                    _pass_on(query, sender, outlet_ports)
                    last, passed_at = query, time.monotonic()


def _pass_on(query: bytes, sender: str, outlet_ports: range) -> None:
    """The outlets answer the client themselves, at the port that its query names."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as proof:
        proof.bind((sender, 0))  # fails unless the address is one of this computer's
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as forwarder:
        for port in outlet_ports:
            with suppress(OSError):
                forwarder.sendto(query, (LOOPBACK, port))
