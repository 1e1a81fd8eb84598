"""Seeded damage, for the tests that hold every parser to a result or a BciError."""

import random

from bci_rt.core.errors import BciError

_SPLICES = [
    *(
        b"\0",
        b"\xff" * 8,
        b"\x08" + b"\xff" * 7 + b"\x7f",
        b"\xef\xbb\xbf",
        b"\xff\xfe",
        b"\x7f\xf0",
        b"\xf8\x7f",
    ),
    *(b"-1", b"0", b"1e308", b"1e-320", b"nan", b"inf", b"9" * 30, b"9" * 5000, "۴".encode(), "²".encode()),
    *(b"\n", b"\r", b" ", b"\t", b",", b";", b'"', b"'", b"%", b"#", b"\\", b"\\ud800", b": ", b"- ", b"? "),
    *(b"[" * 2000, b"{", b"}", b"]", b"<", b"</", b"&", b"&a ", b"*a", b"<<: ", b"!!python/name:os.getcwd "),
]


def mutations(original, count, seed=0):
    """Copies with up to three bytes or stretches changed, added, removed, repeated or cut off."""
    chance = random.Random(seed)
    for _ in range(count):
        data = bytearray(original)
        for _ in range(chance.randint(1, 3)):
            at, size = chance.randrange(len(data) + 1), chance.choice([1, 1, 2, 4, 8, 40])
            match chance.randrange(9):
                case 0 | 1:
                    data[at : at + size] = chance.randbytes(size)
                case 2 | 3:
                    splice = chance.choice(_SPLICES)
                    data[at : at + len(splice)] = splice
                case 4 | 5:
                    data[at : at + chance.choice([0, size])] = chance.choice(_SPLICES)
                case 6:
                    del data[at : at + size]
                case 7:
                    data[at:at] = data[at : at + size]
                case 8:
                    del data[at:]
        yield bytes(data)


def outcomes(parse, path, original, count, seed=0):
    """What `parse(path)` returned for the mutations that it took. It must take some, and refuse some."""
    results, refusals = [], 0
    for data in mutations(original, count, seed):
        path.write_bytes(data)
        try:
            results.append(parse(path))
        except BciError:
            refusals += 1
    assert results and refusals
    return results
