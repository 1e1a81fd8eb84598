import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_rt.acquisition.buffer import Block, SampleBuffer
from bci_rt.core.errors import BciError


def numbered(start, count):
    numbers = np.arange(start, start + count, dtype=float)
    return Block(numbers[:, None], numbers, numbers, numbers % 7 == 0)


@given(st.lists(st.integers(0, 16), max_size=30))
def test_each_reader_gets_each_sample_once(sizes):
    buffer = SampleBuffer(32, 1, float)
    cursors, read = [buffer.cursor(), buffer.cursor()], [[], []]
    for turn, size in enumerate([*sizes, 0, 0]):
        buffer.write(numbered(buffer.written, size))
        read[turn % 2] += cursors[turn % 2].read().raw[:, 0].tolist()
    assert read == [list(range(sum(sizes)))] * 2


def test_a_reader_on_another_thread_misses_nothing():
    buffer, read = SampleBuffer(20_000, 1, float), []
    cursor = buffer.cursor()

    def follow():
        while len(read) < 15_000:
            read.extend(cursor.read().times)

    thread = threading.Thread(target=follow, daemon=True)
    thread.start()
    for start in range(0, 15_000, 5):
        buffer.write(numbered(start, 5))
    thread.join(60)
    assert read == list(range(15_000))


def test_a_reader_that_falls_behind_is_told():
    buffer = SampleBuffer(10, 1, float)
    cursor = buffer.cursor()
    buffer.write(numbered(0, 5))
    assert not buffer.crowded
    buffer.write(numbered(5, 6))
    assert buffer.crowded
    with pytest.raises(BciError, match="samples were lost"):
        cursor.read()
