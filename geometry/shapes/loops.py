"""Closed loops of edges, from what follows what."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from geometry.base.errors import BuildError

Key = TypeVar("Key")


def loops_of(following: Mapping[Key, Key]) -> Iterator[list[Key]]:
    """Each loop starts at the first key that no earlier one has."""
    left = dict(following)
    while left:
        key, loop = next(iter(left)), []
        while key in left:
            loop.append(key)
            key = left.pop(key)
        if key != loop[0]:
            raise BuildError("a face's edges do not join up")
        yield loop
