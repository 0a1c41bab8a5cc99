"""Walks a drawing, through its blocks, for the curves that a viewer would show."""

from collections.abc import Iterable, Iterator
from typing import Any

from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Matrix44

from cadplug.readers.dxf.curves import READERS, segments_of
from geometry.base.errors import CadplugError, InputError, LimitError
from geometry.curves.chaining import Stroke

MAX_ENTITIES = 50_000
MAX_SEGMENTS = 200_000
_MAX_NESTING = 32
UNREAD = {"3DFACE", "3DSOLID", "ACAD_PROXY_ENTITY", "BODY", "HATCH", "HELIX", "MESH", "MLINE"}
UNREAD |= {"REGION", "SURFACE", "TRACE"}
"""Shapes that could be mistaken for an outline. Text, dimensions and points cannot."""


def folded(name: str) -> str:
    """Layer names ignore case."""
    return name.strip().casefold()


def _is_in_file(block: Any) -> bool:
    return block is not None and not block.block.is_xref


class Walk:
    """The curves of one `layer`, or of all that are visible. `layers` are those with any curve."""

    def __init__(self, document: Any, layer: str | None) -> None:
        self.document, self.wanted = document, None if layer is None else folded(layer)
        self.layers: dict[str, None] = {}
        self.unread: set[str] = set()
        self.has_fit_points = False
        self._visits = 0
        table = {folded(decode_dxf_unicode(entry.dxf.name)): entry for entry in document.layers}
        self._frozen = {name for name, entry in table.items() if entry.is_frozen()}
        off = {name for name, entry in table.items() if entry.is_off()}
        self._hidden = {"defpoints"} | off | self._frozen

    def strokes(self, scale: float) -> list[Stroke]:
        """In millimetres, given the `scale` of a drawing unit. Sheets count only if the model is
        empty, as some programs export a view to one."""
        strokes, count = [], 0
        for layout in self.document.layouts.names_in_taborder():
            space = self.document.layouts.get(layout)
            for entity, layer, matrix in self._curves(space, Matrix44.scale(scale), "0", 0):
                strokes.append(self._stroke(entity, layer, matrix))
                if (count := count + len(strokes[-1].segments)) > MAX_SEGMENTS:
                    raise LimitError(f"has over {MAX_SEGMENTS:,} segments, which is the limit")
            if self.layers:
                break
        return [stroke for stroke in strokes if stroke.segments]

    def _stroke(self, entity: Any, layer: str, matrix: Any) -> Stroke:
        kind = entity.dxftype()
        self.has_fit_points |= kind == "SPLINE" and not entity.control_point_count()
        try:
            return Stroke(tuple(segments_of(entity, matrix)), (layer,))
        except CadplugError as error:
            raise type(error)(f'the {kind} on layer "{layer}" {error.reason}') from None

    def _curves(
        self, entities: Iterable[Any], matrix: Any, inherited: str, depth: int
    ) -> Iterator[tuple[Any, str, Any]]:
        for entity in entities:
            self._count(1)
            kind = entity.dxftype()
            if kind not in {*READERS, *UNREAD, "INSERT"}:
                continue
            layer = decode_dxf_unicode(entity.dxf.layer)
            layer = inherited if layer == "0" else layer
            shown = not entity.dxf.invisible and (
                folded(layer) == self.wanted if self.wanted else folded(layer) not in self._hidden
            )
            if kind == "INSERT":
                if self._is_opened(entity, layer):
                    yield from self._inserted(entity, matrix, layer, depth)
            elif kind in READERS:
                self.layers[layer] = None
                if shown:
                    yield entity, layer, matrix
            elif shown:
                self.unread.add(kind)

    def _is_opened(self, insert: Any, layer: str) -> bool:
        """A frozen layer hides the whole of its blocks. One that is off hides only what they have
        on layer 0, which takes its place."""
        if insert.dxf.invisible:
            return False
        if self.wanted or folded(layer) not in self._hidden:
            return True
        return folded(layer) not in self._frozen and _is_in_file(insert.block())

    def _inserted(
        self, insert: Any, matrix: Any, layer: str, depth: int
    ) -> Iterator[tuple[Any, str, Any]]:
        name, block = insert.dxf.name, insert.block()
        if not _is_in_file(block):
            raise InputError(f'block "{name}" is not in the file; bind it, and export again')
        if depth >= _MAX_NESTING:
            raise LimitError(f'block "{name}" holds itself, or nests over {_MAX_NESTING} deep')
        self._count(insert.mcount - 1)
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            yield from self._curves(block, copy.matrix44() @ matrix, layer, depth + 1)

    def _count(self, entities: int) -> None:
        self._visits += entities
        if self._visits > MAX_ENTITIES:
            raise LimitError(
                f"has over {MAX_ENTITIES:,} entities, which is the limit; export only the profile"
            )
