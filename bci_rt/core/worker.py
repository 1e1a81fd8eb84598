"""A thread that cannot fail in silence."""

import threading
from collections.abc import Callable


def start_worker(
    name: str, work: Callable[[], object], failed: Callable[[Exception], None]
) -> threading.Thread:
    def guarded() -> None:
        try:
            work()
        except Exception as error:
            failed(error)

    thread = threading.Thread(target=guarded, name=name, daemon=True)
    thread.start()
    return thread
