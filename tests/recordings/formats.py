"""Small files of other programs, written from the formats' descriptions with none of our code."""

import struct

import numpy as np

RATE = 100
SITES = ("C3", "Cz", "C4")


def eeg(seconds, spikes=()):
    """(samples, 3) in µV, with a spike on Cz at each of the samples `spikes`."""
    values = np.random.default_rng(0).normal(0, 10, (seconds * RATE, 3))
    values[list(spikes), 1] = 300
    return values


def write_edf(path, signals, records=None):
    """`signals` maps a label to a unit and whole numbers. `records` holds each second's annotation bytes."""
    width = 3 if path.suffix == ".bdf" else 2
    top, seconds = 2 ** (8 * width - 1), len(next(iter(signals.values()))[1]) // RATE
    rows = [
        (label, "", unit, -top, top - 1, -top, top - 1, "", RATE, "") for label, (unit, _) in signals.items()
    ]
    if records:
        rows.append((f"{path.suffix[1:].upper()} Annotations", "", "", -1, 1, -top, top - 1, "", 50, ""))

    def field(value, size):
        return (value if isinstance(value, bytes) else str(value).encode("latin-1")).ljust(size)

    head = (
        "X",
        "X",
        "01.01.20",
        "10.00.00",
        256 * (len(rows) + 1),
        "EDF+D" * bool(records),
        seconds,
        1,
        len(rows),
    )
    content = field(b"\xffBIOSEMI" if width == 3 else 0, 8)
    content += b"".join(map(field, head, (80, 80, 8, 8, 8, 44, 8, 8, 4)))
    for column, size in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        content += b"".join(field(row[column], size) for row in rows)
    for second in range(seconds):
        for _, values in signals.values():
            part = values[second * RATE : (second + 1) * RATE]
            content += b"".join((int(value) % (2 * top)).to_bytes(width, "little") for value in part)
        content += records[second].ljust(50 * width, b"\0") if records else b""
    path.write_bytes(content)
    return path


def leads(values):
    return {site: ("uV", column) for site, column in zip(SITES, values.T, strict=True)}


def stream(name, type, stamps, rows, rate=0, labels=(), written=None):
    """`written` is the recorder's time for each sample, if that is not its stamp."""
    text = isinstance(rows[0][0], str)
    channels = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
    xml = (
        f"<info><name>{name}</name><type>{type}</type><channel_count>{len(rows[0])}</channel_count>"
        f"<nominal_srate>{rate}</nominal_srate><channel_format>{'string' if text else 'double64'}"
        f"</channel_format><desc><channels>{channels}</channels></desc></info>"
    )
    samples = [
        struct.pack("<Bd", 8, stamp)
        + b"".join(bytes((1, len(x.encode()))) + x.encode() if text else struct.pack("<d", x) for x in row)
        for stamp, row in zip(stamps, rows, strict=True)
    ]
    return xml, samples, np.asarray(stamps if written is None else written)


def amplifier(stamps, values, written=None, rate=RATE):
    return stream("Amp", "EEG", stamps, values, rate, SITES, written)


def write_xdf(path, *streams):
    """As a recorder would: the samples five times a second, and a clock offset of zero each second."""

    def chunk(tag, number, body):
        return struct.pack("<BIHI", 4, len(body) + 6, tag, number) + body

    timed = []
    for number, (xml, samples, written) in enumerate(streams, start=1):
        timed.append((-np.inf, chunk(2, number, xml.encode())))
        for now in np.arange(np.floor(written[0]), written[-1] + 1):
            timed.append((now + 0.001, chunk(4, number, struct.pack("<dd", now + 0.001, 0))))
        ticks = np.ceil(written * 5) / 5
        for tick in np.unique(ticks):
            rows = np.flatnonzero(ticks == tick)
            timed.append((tick, chunk(3, number, bytes((1, len(rows))) + b"".join(samples[i] for i in rows))))
    path.write_bytes(b"XDF:" + b"".join(content for _, content in sorted(timed, key=lambda pair: pair[0])))
    return path
