"""SDF (ISO 25178-71) through sdfio, and X3P (ISO 25178-72) through x3pio. Both hold metres."""

import io
import re
import struct
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cadplug.readers.maps.heights import MM_PER_M, HeightMap, check_size, gridded, reading
from geometry.base.errors import InputError, LimitError

MAX_XML_BYTES = 50_000_000

_SDF_COUNTS_AT = 42
_SDF_MARK = r"(ISO|BCR)-\d\.\d"
_SDF_OTHER_WORDS = 10_000
"""More than the header and the trailer of a text file have."""


def sdf(data: bytes) -> HeightMap | None:
    """A binary SDF file."""
    if not re.match(f"b{_SDF_MARK}".encode(), data):
        return None
    with reading("SDF"):
        counts = "<II" if data.startswith(b"bISO-2") else "<HH"
        check_size(*struct.unpack_from(counts, data, _SDF_COUNTS_AT))
        return _sdf_map(data)


def sdf_text(text: str) -> HeightMap | None:
    """A text SDF file."""
    if not re.match(rf"\s*a({_SDF_MARK}|NIST-1)", text):
        return None
    # NIST's text files differ from BCR's only in their mark.
    data = text.lstrip().replace("aNIST", "aBCR", 1).encode("ascii", errors="replace")
    with reading("SDF"):
        check_size(*map(int, re.findall(r"(?i)Num(?:Points|Profiles)\s*=\s*(\d+)", text)[:2]))
        inked = np.frombuffer(data, np.uint8) > ord(" ")
        check_size(int(np.count_nonzero(inked[1:] > inked[:-1])) - _SDF_OTHER_WORDS)
        return _sdf_map(data)


def _sdf_map(data: bytes) -> HeightMap:
    import sdfio

    file = sdfio.read(io.BytesIO(data))
    pitch = (file.header.x_scale * MM_PER_M, file.header.y_scale * MM_PER_M)
    found = gridded("SDF", file.data * MM_PER_M, pitch)
    return replace(found, scale=file.header.z_scale * MM_PER_M)


def x3p(data: bytes, members: Mapping[str, int]) -> HeightMap | None:
    """A surface or a point cloud, with its offset and rotation applied."""
    sizes = [size for name, size in members.items() if name.endswith("main.xml")]
    if not sizes:
        return None
    if max(sizes) > MAX_XML_BYTES:
        raise LimitError(
            f"has {max(sizes):,} bytes of XML, and the limit is {MAX_XML_BYTES:,}; export it with "
            "binary heights"
        )
    import x3pio

    # The archive's own checksums have shown it whole, so its MD5 sums can add nothing.
    with reading("X3P"):
        about = x3pio.info(io.BytesIO(data), verify=False)
        check_size(*about.shape)
        if about.layer_count != 1:
            raise InputError(f"has {about.layer_count} layers; export only the one to be read")
        (layer,) = x3pio.read(io.BytesIO(data), verify=False).layers
        return HeightMap("X3P", layer.points().reshape(-1, 3) * MM_PER_M, scale=MM_PER_M)
