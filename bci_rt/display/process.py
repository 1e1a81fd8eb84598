"""The program of the display's process."""

import gc
from importlib import import_module

from bci_rt.acquisition.lsl import local_clock
from bci_rt.core.awake import keep_awake
from bci_rt.core.child import Gone, Parent
from bci_rt.core.errors import BciError
from bci_rt.core.log import explained
from bci_rt.core.priority import raise_priority
from bci_rt.core.worker import start_worker
from bci_rt.display.messages import Open
from bci_rt.display.player import Orders, Player
from bci_rt.display.window import Window


def show(parent: Parent) -> None:
    if not isinstance(opening := parent.orders.get(), Open):
        return
    orders = Orders()

    def listen() -> None:
        while not isinstance(order := parent.orders.get(), Gone):
            orders.put(order)
        orders.closed = True

    start_worker("orders", listen, parent.fail)
    settings, (module, _, name) = opening.settings, opening.scene.partition(":")
    scene = getattr(import_module(module), name)(settings)
    try:
        window = Window(tuple(settings["window_size"]), settings["fullscreen"], settings["monitor"])
    except BciError:
        raise
    except Exception as error:
        cause = f"{explained(error, 'The window')} It needs a screen with OpenGL."
        raise BciError(cause, "`bci-rt doctor` names what is missing.") from error
    with keep_awake():
        raise_priority()
        player = Player(window, scene, opening, orders, parent.send, local_clock)
        gc.collect()
        gc.freeze()  # a full collection over PsychoPy's objects would cost several frames
        player.play()
        window.close()
