"""Brings the stamps of EEG and of markers onto our clock, live or from a file. It reads no clock itself.

A stream may be stamped on its computer's LSL clock, in Unix time, or on a clock that nothing relates to
ours, such as seconds from its own start. The evidence is the *lag*: a sample's arrival less its stamp.
A clock that explains the lag is used. If none does, the stream is placed by its least lag, since no
sample arrives before it was taken.

`EegClock` and `MarkerClock` are called with the same arguments, all in seconds:

    stamps: (n,), as the sender gave them.
    arrival: our time by which they had arrived, as one number or (n,). None or inf where it is unknown.
    correction: our clock less the sender's LSL clock, or None if the measurement has failed.
    unix: our clock less Unix time, or None if that is unknown.
"""

from bci_rt.acquisition.alignment.clocks import Arrivals
from bci_rt.acquisition.alignment.eeg import EegClock
from bci_rt.acquisition.alignment.markers import MarkerClock, outside

__all__ = ["Arrivals", "EegClock", "MarkerClock", "outside"]
