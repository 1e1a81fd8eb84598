"""Decoding with no window, by the markers of another program or of `bci-rt replay`."""

from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import Any

from bci_rt.acquisition import lsl
from bci_rt.acquisition.connection import Connection
from bci_rt.acquisition.discovery import choose_stream
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import EndOfFile, Pause, relabel
from bci_rt.options import Options
from bci_rt.session.engine import Engine
from bci_rt.session.outputs import LiveOutputs
from bci_rt.session.plan import Plan
from bci_rt.session.threads import catching_signals, failure, running


def listen(plan: Plan, marker_stream: str, options: Options) -> dict[str, Any]:
    """Until the marker `eof`, the end of the marker stream, or a signal."""
    lsl.configure(options.network)
    found, _ = choose_stream(marker_stream, None, options.workspace, options.stream_wait, markers=True)
    connection = Connection(options.stream, options.hardware, options.workspace, options.stream_wait)
    endings: SimpleQueue[str | Exception] = SimpleQueue()
    decisions: list[Decision] = []
    with ExitStack() as stack:
        stack.callback(connection.close)
        try:
            inlet = lsl.Inlet(found.listing)
        except lsl.StreamLostError as error:
            raise BciError(
                f"The stream '{marker_stream}' is listed but does not answer. Restart it."
            ) from error
        stack.callback(inlet.close)
        offset = inlet.correction(2.0) or 0.0
        outputs = LiveOutputs(options, True, endings.put)
        stack.callback(outputs.close)
        engine = Engine(plan, connection.listen(), options, outputs, lsl.local_clock)
        stack.enter_context(catching_signals(endings.put))
        engine.open()
        last = float("inf")

        def follow(timeout: float) -> None:
            nonlocal last, offset
            try:
                heard = inlet.pull_texts(timeout)
            except lsl.StreamLostError:
                return endings.put("the end of the marker stream")
            offset = inlet.correction() or offset
            markers = [Marker(stamp + offset, text) for stamp, text in heard]
            last = next((marker.time for marker in markers if EndOfFile.of(marker)), last)
            for marker in relabel(markers, plan.protocol.settings.events):
                engine.processor.mark(marker.text, marker.time)
            decisions.extend(engine.decisions.take_all())
            return follow(0.0) if heard else None

        try:
            follow(0.0)
            with running(engine, connection, endings.put):
                began, period = lsl.local_clock(), 1 / engine.feed.amplifier.signal.rate
                while endings.empty():
                    follow(0.1)
                    options.progress("Decoding", 0.0)
                    if engine.processor.until > last - period / 2:
                        endings.put("finished")
                    elif options.seconds is not None and lsl.local_clock() > began + options.seconds:
                        endings.put("the time limit")
            if isinstance(ended := endings.get(), Exception):
                raise ended
            if ended == "finished":
                engine.processor.finish()
            else:
                engine.mark(Pause())
        except Exception as error:
            with suppress(BciError):
                engine.close(ended=f"error: {error}")
            raise failure(error, engine) from error
        texts = [decision.text for decision in (*decisions, *engine.decisions.take_all()) if decision.value]
        result = {"decisions": texts, "summary": f"{len(texts)} decisions: {' '.join(texts[-40:])}"}
        return result | {"recording": str(engine.close(ended=ended, result=result)), "ended": ended}
