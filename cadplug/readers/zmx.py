"""The surfaces of a sequential Zemax lens file (.zmx), in millimetres."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from cadplug.readers.numbers import parse_number
from cadplug.readers.text import in_file, read_text
from geometry.base.errors import InputError
from geometry.numerics.units import MM_PER_INCH
from geometry.parts.optic.forbes import MAX_FORBES_TERMS, ForbesTerms

MAX_LENS_BYTES = 20_000_000
_UNITS = {"MM": 1.0, "CM": 10.0, "IN": MM_PER_INCH, "INCH": MM_PER_INCH, "M": 1e3, "METER": 1e3}
_SUPPORTED = ("STANDARD", "EVENASPH", "QED_TYPE")
_EVEN_TERMS = 8
_OTHER_OUTLINES = {
    "SQAP": "a rectangular aperture",
    "ELAP": "an elliptical aperture",
    "USAP": "a user's aperture",
    "UDAD": "a user's aperture",
    "OBSC": "a circular obscuration",
    "SQOB": "a rectangular obscuration",
    "ELOB": "an elliptical obscuration",
    "USOB": "a user's obscuration",
    "SPID": "a spider",
}
_READ = {"TYPE", "CURV", "CONI", "DIAM", "MEMA", "PARM", "GLAS", "CLAP", "FLAP", "OBDC", "SCBD"}
_READ |= {"OEMA", "XDAT", *_OTHER_OUTLINES}
_NUMBERED = ("PARM", "SCBD", "XDAT")
"""Records that come more than once in a surface, each with a number of its own."""
_CONFIGURED = {"CRVT", "CONN", "SDIA", "PRAM", "APMN", "APMX", "APDX", "APDY", "APTP", "EDVA"}
_CONFIGURED |= {f"PAR{order}" for order in range(1, _EVEN_TERMS + 1)}
"""The operands by which a configuration changes a surface's sag or aperture."""
_LEAST_NORM = 1e-6
"""In mm."""
_UNBOUNDED = 1e6
"""In mm. An aperture that is only there for its hole is given a huge outer radius."""


@dataclass(frozen=True)
class LensAperture:
    """A disc or a ring whose middle is `off_axis` from the surface's axis. `outer` is 0 if the
    file has no size. `unread` names an outline that is neither, as "a spider (SPID)".
    `doubts` are warnings that hold if this aperture is used."""

    inner: float = 0.0
    outer: float = 0.0
    off_axis: float = 0.0
    unread: str = ""
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class LensSurface:
    """`terms` start at the r² term. `material_above` says whether the glass or the mirror's
    substrate is on the side of +z. Each of the `warnings` goes on from "surface 3".
    A Q-type surface has `forbes` terms."""

    curvature: float
    conic: float
    terms: tuple[float, ...]
    aperture: LensAperture
    material_above: bool
    warnings: tuple[str, ...] = ()
    forbes: ForbesTerms | None = None


@dataclass
class _Block:
    """The lines of one surface: for each keyword, its line's number and the words after it."""

    lines: dict[str, tuple[int, list[str]]] = field(default_factory=dict)
    operands: set[str] = field(default_factory=set)
    """Those of other configurations that act on this surface."""

    def word(self, keyword: str, default: str = "") -> str:
        return next(iter(self.lines.get(keyword, (0, []))[1]), default)

    def number(self, keyword: str, index: int = 0) -> float:
        if keyword not in self.lines:
            return 0.0
        row, words = self.lines[keyword]
        # The format has no thousands marks, so a comma is a decimal one.
        value = parse_number("".join(words[index : index + 1]).replace(",", "."), ".")
        if value is None or not math.isfinite(value):
            wanted = f"{index + 1} numbers" if index else "a number"
            raise InputError(f"line {row}: {keyword} is not followed by {wanted}")
        return value


def read_lens_surface(path: Path, number: int | None) -> LensSurface:
    """The surface of that `number`, counted as in the lens editor from the object's 0."""
    text = read_text(path, MAX_LENS_BYTES)
    with in_file(path):
        scale, blocks = _parse(text)
        if number not in range(len(blocks)):
            hint = ""
            for kind, name in (("EVENASPH", "even"), ("QED_TYPE", "Q-type")):
                if aspheres := [str(k) for k, b in enumerate(blocks) if b.word("TYPE") == kind]:
                    hint += f", and its {name} aspheres are {', '.join(aspheres)}"
            raise InputError(f"choose a surface: the file has 0 to {len(blocks) - 1}{hint}")
        assert number is not None
        return _surface(blocks, number, scale)


def _parse(text: str) -> tuple[float, list[_Block]]:
    scale = 1.0
    blocks: list[_Block] = []
    for row, line in enumerate(text.upper().split("\n"), 1):
        keyword, *words = line.split() or [""]
        first = words[0] if words else ""
        if keyword == "MODE" and first == "NSC":
            raise InputError("is a non-sequential system; save the part as a sequential lens")
        if keyword == "UNIT":
            if first not in _UNITS:
                raise InputError(f"line {row}: the unit must be MM, CM, IN or METER")
            scale = _UNITS[first]
        elif keyword == "SURF":
            if first != str(len(blocks)):
                raise InputError(f"line {row}: SURF {len(blocks)} should come here")
            blocks.append(_Block())
        elif keyword in _CONFIGURED:
            if first.isdecimal() and int(first[:9]) < len(blocks) and words[1:2] != ["1"]:
                blocks[int(first[:9])].operands.add(keyword)
        elif blocks and keyword in _READ:
            if keyword in _NUMBERED:
                keyword, words = f"{keyword} {first}", words[1:]
            if keyword in blocks[-1].lines and keyword not in _OTHER_OUTLINES:
                raise InputError(f"line {row}: surface {len(blocks) - 1} has a second {keyword}")
            blocks[-1].lines[keyword] = row, words
    if not blocks:
        raise InputError("has no SURF line; save the lens from Zemax as a .zmx file")
    return scale, blocks


def _surface(blocks: list[_Block], number: int, scale: float) -> LensSurface:
    block = blocks[number]
    kind = block.word("TYPE", "STANDARD")
    if kind not in _SUPPORTED:
        raise InputError(
            f"surface {number} is of type {kind[:20]}, which is not supported; "
            f"only {', '.join(_SUPPORTED[:-1])} and {_SUPPORTED[-1]} surfaces are"
        )
    # The diameters follow the lines of the sag, so without them the last surface may lack some.
    ended = block is not blocks[-1] or "DIAM" in block.lines or "MEMA" in block.lines
    if "CURV" not in block.lines or not ended:
        raise InputError(f"surface {number} is incomplete; the file may have been cut short")
    orders = range(1, _EVEN_TERMS + 1) if kind == "EVENASPH" else range(0)
    known = {f"PARM {order}" for order in orders}
    if orders and (
        odd := [k for k in block.lines if k[:4] == "PARM" and k not in known and block.number(k)]
    ):
        raise InputError(f"line {block.lines[odd[0]][0]}: an even asphere has PARM 1 to 8 only")
    return LensSurface(
        block.number("CURV") / scale,
        block.number("CONI"),
        tuple(block.number(f"PARM {order}") * scale ** (1 - 2 * order) for order in orders),
        replace(_aperture(block, scale), doubts=tuple(_aperture_doubts(blocks, number))),
        _material_above(blocks, number),
        _configured(block),
        _forbes(block, number, scale) if kind == "QED_TYPE" else None,
    )


def _forbes(block: _Block, number: int, scale: float) -> ForbesTerms | None:
    """XDAT 1 is 0 for Q-bfs and 1 for Q-con, 2 is the count of terms, 3 the norm radius, and the
    terms follow."""
    sort, count, norm = (block.number(f"XDAT {k}") for k in (1, 2, 3))
    if sort not in (0, 1) or count not in range(MAX_FORBES_TERMS + 1):
        raise InputError(
            f"surface {number}: XDAT 1 must be 0 for Q-bfs or 1 for Q-con, and XDAT 2 a count of "
            f"terms up to {MAX_FORBES_TERMS}"
        )
    if missing := [k for k in range(1, 4 + int(count)) if f"XDAT {k}" not in block.lines]:
        raise InputError(f"surface {number} has no XDAT {missing[0]}; the file may be cut short")
    terms = tuple(block.number(f"XDAT {4 + k}") * scale for k in range(int(count)))
    if any(terms) and norm * scale < _LEAST_NORM:
        raise InputError(f"surface {number}: the norm radius, XDAT 3, must be greater than 0")
    return ForbesTerms(sort == 0, norm * scale, terms) if any(terms) else None


def _aperture(block: _Block, scale: float) -> LensAperture:
    """CLAP has the least and the greatest radius, FLAP follows the semi-diameter, ELAP has two
    half-widths, and OBDC moves any of them in x and y."""
    inner, outer = 0.0, block.number("DIAM") * scale
    off_axis = math.hypot(block.number("OBDC"), block.number("OBDC", 1)) * scale
    others = [keyword for keyword in _OTHER_OUTLINES if keyword in block.lines]
    if "CLAP" in block.lines:
        inner, greatest = (block.number("CLAP", index) * scale for index in (0, 1))
        if not 0 <= inner < greatest:
            return LensAperture(unread="a circular aperture that leaves nothing open (CLAP)")
        outer = greatest if greatest < _UNBOUNDED else outer
    elif others == ["ELAP"] and block.number("ELAP") == block.number("ELAP", 1):
        outer, others = block.number("ELAP") * scale, []
    elif off_axis and not others and "FLAP" not in block.lines:
        return LensAperture(unread="a decentre (OBDC) without an aperture")
    if others:
        return LensAperture(unread=f"{_OTHER_OUTLINES[others[0]]} ({others[0]})")
    if inner and off_axis:
        return LensAperture(unread="a ring (CLAP) beside the axis (OBDC)")
    return LensAperture(inner, outer, off_axis)


def _aperture_doubts(blocks: list[_Block], number: int) -> Iterator[str]:
    """A decentre of the whole surface leaves its shape, but is one way to draw a segment."""
    block, before = blocks[number], blocks[max(number - 1, 0)]
    # After its number, SCBD has an order and a type, then two decentres and three tilts.
    moved = [
        "tilted or decentred (SCBD)"
        for key, (_, words) in block.lines.items()
        if key.startswith("SCBD") and any(block.number(key, k) for k in range(2, len(words)))
    ]
    if before.word("TYPE") == "COORDBRK" and (before.number("PARM 1") or before.number("PARM 2")):
        moved.append("decentred by a coordinate break (COORDBRK)")
    if moved and not (block.number("OBDC") or block.number("OBDC", 1)):
        yield (
            f"is {moved[0]}, and is read about its own axis; "
            "if the part is a segment, give aperture.off_axis and aperture.diameter."
        )
    if block.number("OEMA"):
        yield "has a chip zone (OEMA), which is not turned; a larger [aperture] includes it."


def _configured(block: _Block) -> tuple[str, ...]:
    listed = ", ".join(sorted(block.operands))
    warning = f"is set by other configurations too ({listed}); the one that was saved is read."
    return (warning,) if listed else ()


def _material_above(blocks: list[_Block], number: int) -> bool:
    """Light starts towards +z, and turns back at each mirror. GLAS is what follows a surface."""
    real = [block for block in blocks[: number + 1] if block.word("TYPE") != "COORDBRK"]
    glasses = [block.word("GLAS") for block in real]
    forward = glasses[:-1].count("MIRROR") % 2 == 0
    before = next((glass for glass in glasses[-2::-1] if glass != "MIRROR"), "")
    if glasses[-1] == "MIRROR" and before:
        # A silvered back: the part is the glass that the light is in.
        return not forward
    if glasses[-1]:
        return forward
    return bool(before) and not forward
