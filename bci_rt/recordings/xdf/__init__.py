"""XDF, the format of LabRecorder: a writer that only appends, and a reader of whatever is whole.

A file is `XDF:` and then chunks, each a length, a tag and a body; see github.com/sccn/xdf.
"""

from bci_rt.recordings.xdf.reader import XdfFile, read_xdf
from bci_rt.recordings.xdf.stream import XdfStream
from bci_rt.recordings.xdf.writer import XdfWriter, header_xml

__all__ = ["XdfFile", "XdfStream", "XdfWriter", "header_xml", "read_xdf"]
