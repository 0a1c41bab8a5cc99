"""Zygo's maps: MetroPro's .dat, .asc and .xyz, and Mx's .datx.

Each is a camera image, with its first row at the top; y is turned to run upwards.
"""

import io
import re
import struct

import numpy as np

from cadplug.readers.maps.heights import MM_PER_M, HeightMap, check_size, gridded, reading, shaped
from geometry.base.errors import InputError, MissingDependencyError
from geometry.numerics.arrays import Floats
from geometry.numerics.units import UM_PER_MM

_DAT_MARKS = (b"\x88\x1b\x03\x6f", b"\x88\x1b\x03\x70", b"\x88\x1b\x03\x71")
_HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_NO_PHASE = 2_147_483_640
_STEPS_PER_FRINGE = {0: 4096, 1: 32_768, 2: 131_072}
"""By the header's phase resolution."""
_MM_PER_UNIT = {"nanometers": 1e-6, "micrometers": 1e-3, "millimeters": 1.0, "meters": MM_PER_M}


def dat(data: bytes) -> HeightMap | None:
    """A binary MetroPro file: a header, the camera's intensities, and the phases."""
    if not data.startswith(_DAT_MARKS):
        return None
    with reading("Zygo .dat"):
        (header_bytes,) = struct.unpack_from(">I", data, 6)
        intensity_bytes, _, _, columns, rows = struct.unpack_from(">IhhHH", data, 60)
        scale, wavelength, _, obliquity, _, pixel = struct.unpack_from(">6f", data, 164)
        resolution, inverted = struct.unpack_from(">h12xh", data, 218)
        check_size(rows, columns)
        phases = np.frombuffer(data, ">i4", rows * columns, header_bytes + intensity_bytes)
        fringe = scale * obliquity * wavelength
        return _of_phases(phases.reshape(rows, columns), fringe, resolution, inverted, pixel)


def text(content: str) -> HeightMap | None:
    """An .asc file of phases, or an .xyz file of pixels and heights in µm. Lines of one # part
    the header from the blocks of data."""
    if not (mark := re.match(r"\s*Zygo (ASCII|XYZ) Data File", content)):
        return None
    with reading(f"Zygo {mark[1]}"):
        head, *blocks = re.split(r"\n#[ \t]*(?=\n|$)", content.strip())
        header = [line.split() for line in head.split("\n")]
        left, top, columns, rows = map(int, header[3][:4])
        scale, wavelength, _, obliquity, _, pixel = map(float, header[7][1:7])
        check_size(rows, columns)
        if mark[1] == "XYZ":
            return _image(_listed(blocks[0], left, top, rows, columns), 1 / UM_PER_MM, pixel, pixel)
        phases = shaped(np.fromstring(blocks[1], sep=" "), rows, columns)
        fringe = scale * obliquity * wavelength
        return _of_phases(phases, fringe, int(header[10][0]), int(header[10][7]), pixel)


def datx(data: bytes) -> HeightMap | None:
    """An HDF5 file with one surface."""
    if not data.startswith(_HDF5_MARK):
        return None
    try:
        import h5py
    except ImportError:
        reason = 'a Zygo .datx file needs h5py; in the checkout run pip install ".[datx]"'
        raise MissingDependencyError(reason) from None
    with reading("Zygo .datx"), h5py.File(io.BytesIO(data), "r") as file:
        (surface,) = file["Data/Surface"].values()
        check_size(*surface.shape)
        check_size(*surface.chunks or ())
        if surface.external or surface.is_virtual or surface.dtype.kind not in "fi":
            raise ValueError("it holds no heights of its own")
        unit = np.ravel(surface.attrs["Unit"])[0]
        unit = unit.decode() if isinstance(unit, bytes) else str(unit)
        if unit.lower() not in _MM_PER_UNIT:
            raise InputError(f"has its heights in {unit[:40]}; export them in nm or µm")
        values = surface[()].astype(float)
        values[np.isin(values, surface.attrs.get("No Data", []))] = np.nan
        pixel = [float(surface.attrs[f"{axis} Converter"][0][-1][1]) for axis in "XY"]
        return _image(values, _MM_PER_UNIT[unit.lower()], *pixel)


def _of_phases(
    phases: Floats, fringe: float, resolution: int, inverted: int, pixel: float
) -> HeightMap:
    """The map, where one `fringe` is so many metres of height."""
    if not fringe > 0 or not phases.size or resolution not in _STEPS_PER_FRINGE:
        raise ValueError("it has no phases, or no scale for them")
    step = fringe * MM_PER_M / _STEPS_PER_FRINGE[resolution] * (-1 if inverted else 1)
    return _image(np.where(phases < _NO_PHASE, phases, np.nan), step, pixel, pixel)


def _listed(block: str, left: int, top: int, rows: int, columns: int) -> Floats:
    """The heights, from lines of a pixel's column, row and height."""
    check_size(block.strip().count("\n") + 1)
    x, y, z = np.loadtxt(io.StringIO(re.sub("No ?Data", "nan", block)), ndmin=2).T
    heights: Floats = np.full((rows, columns), np.nan)
    if x.min() < left or y.min() < top:
        left = top = 0
    heights.flat[
        np.ravel_multi_index((y.astype(int) - top, x.astype(int) - left), heights.shape)
    ] = z
    return heights


def _image(heights: Floats, scale: float, *pixel: float) -> HeightMap:
    """`heights` are in `scale` mm, and `pixel` is its width and height in metres."""
    return gridded("Zygo", heights[::-1], (pixel[0] * MM_PER_M, pixel[1] * MM_PER_M), scale=scale)
