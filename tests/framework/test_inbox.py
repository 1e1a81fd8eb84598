import threading

import numpy as np

from bci_rt.core.events import Decision
from bci_rt.diagnostics.patch import PatchTask
from bci_rt.framework.task import Context


def test_a_decision_may_arrive_while_a_task_looks_for_one(tmp_path):
    context = Context(np.random.default_rng(0), tmp_path)
    late = Decision(3, "key", "B", 1)
    arrival = threading.Thread(target=context.decisions.append, args=(late,))

    class Interrupting(str):
        """Lets the processor's thread run in the middle of the search."""

        def __eq__(self, other):
            if arrival.ident is None:
                arrival.start()
                arrival.join(0.1)
            return False

    context.decisions.append(Decision(1, Interrupting("other"), "", 1))
    context.decisions.append(wanted := Decision(2, "key", "A", 1))
    task = PatchTask(1, context)
    assert task.take("key", 0) is wanted
    arrival.join()
    assert task.take("key", 0) is late
    assert task.take("key", 0) is None
