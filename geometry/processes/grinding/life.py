"""The wheels' wear against the count of parts, and the parts between dressings."""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property

import numpy as np

from geometry.base.progress import track
from geometry.metrology.form import flatness
from geometry.numerics.arrays import Floats
from geometry.numerics.solve import find_root
from geometry.processes.grinding.cut import deepest_cut, deviation
from geometry.processes.grinding.face import GroundFace
from geometry.processes.grinding.profile import Wear
from geometry.processes.grinding.wear import Wearing

_JUDGED_POINTS = 200
"""A worn face is judged on this many points."""
_HORIZONS = (250, 1000, 4000, 16_000, 64_000, 256_000)
"""Where no count of parts is wanted, these are tried until the wheel needs dressing."""
_PLAINLY_GOOD = 0.7
"""The share of the tolerances within which a draft is believed."""
_CHECKS = 40
_COUNT_PRECISION = 0.01


def size_drift(face: GroundFace, wear: Wear) -> float:
    """How much longer the part is between two wheels that are worn alike."""
    points, areas = face.outline.patches(_JUDGED_POINTS)
    growth = deviation(face.worn_by(wear).setup, points) - deviation(face.setup, points)
    return 2 * float(np.average(growth, weights=areas))


class WheelLife:
    """The `wearings` are the first wheel's, and the second's if that differs. They are followed
    over the `wanted` parts, or else until they pass the `tolerances` of size and face. If they do
    not by then, they are followed on to `least`. Drafts pass over counts that are plainly good.

    The faces are judged at rising `counts` of parts, from 0, with the `errors` (counts, 3) at each.
    """

    def __init__(
        self,
        wearings: Sequence[Wearing],
        tolerances: tuple[float, float],
        wanted: int | None,
        least: int,
    ) -> None:
        self.faces = faces = [wearing.work.face for wearing in wearings]
        self.tolerances, self.wanted = tolerances, wanted
        self._points, areas = faces[0].outline.patches(_JUDGED_POINTS)
        self._shares = areas / areas.sum()
        self._fresh = np.array([deviation(face.setup, self._points) for face in faces])
        self._ground: Callable[[float], Floats] = self._deviations_after
        horizons = [wanted] if wanted else [*_HORIZONS]
        horizons += [least] if least > horizons[-1] else []
        for parts in horizons:
            if parts < horizons[-1]:
                self._histories = [wearing.draft.history(parts) for wearing in wearings]
                if self._used(parts).max() < _PLAINLY_GOOD:
                    continue
            self._histories = [wearing.history(parts) for wearing in wearings]
            if self._used(parts).max() > 1:
                break
        # The histories are now settled, and the same counts are asked for again.
        self._ground = cache(self._deviations_after)
        # Early counts are looked at more closely: a fresh rim changes fastest.
        early = np.geomspace(1, max(parts / _CHECKS, 1), 6)
        self.counts = np.unique(np.round([*early, *np.linspace(0, parts, _CHECKS + 1)]))

    @cached_property
    def errors(self) -> Floats:
        """At each of the `counts`."""
        judged = track(self.counts.tolist(), "Judging worn faces")
        return np.array([self.errors_after(count) for count in judged])

    def errors_after(self, parts: float) -> Floats:
        """The growth in length, and the worse face's peak to valley and flatness."""
        faces = self._ground(parts)
        flat = max(flatness(np.column_stack([self._points, face])) for face in faces)
        return np.array([*self._size_and_spread(faces), flat])

    def _deviations_after(self, parts: float) -> Floats:
        worn = (self.worn(wheel, parts) for wheel in range(len(self.faces)))
        return np.array([deviation(face.setup, self._points) for face in worn])

    def _size_and_spread(self, faces: Floats) -> Floats:
        growth = 2 * ((faces - self._fresh) @ self._shares).mean()
        return np.array([growth, np.ptp(faces, axis=1).max()])

    def _used(self, parts: float) -> Floats:
        """The shares of the size and the face tolerance that are taken up after that many parts."""
        return np.asarray(self._size_and_spread(self._ground(parts)) / self.tolerances)

    @property
    def fresh_misses(self) -> bool:
        """Whether a freshly dressed wheel is out of the face tolerance."""
        return bool(np.ptp(self._fresh, axis=1).max() > self.tolerances[1])

    @cached_property
    def between_dressings(self) -> tuple[int, str] | None:
        """The last part within both tolerances, and the one that the next is out of."""
        first = next((k for k, n in enumerate(self.counts) if self._used(n).max() > 1), None)
        if first is None:
            return None
        count = find_root(
            lambda n: self._used(float(n)).max() - np.ones(()),
            self.counts[max(first - 1, 0)],
            self.counts[first],
            _COUNT_PRECISION,
        )
        parts = math.floor(count)
        return parts, ("size", "face")[self._used(parts + 1 if first else 0).argmax()]

    @property
    def lasts(self) -> int:
        """The parts that are within both tolerances, of those that were followed."""
        return self.between_dressings[0] if self.between_dressings else int(self.counts[-1])

    @property
    def parts(self) -> int:
        """The count for which the wheels are called worn."""
        return self.wanted or self.lasts

    def worn(self, wheel: int, parts: float | None = None) -> GroundFace:
        """The face that a wheel grinds after that many parts."""
        wear = self._histories[wheel].after(self.parts if parts is None else parts)
        return self.faces[wheel].worn_by(wear)

    def deepest(self, parts: float) -> float:
        """The most that either wheel has receded after that many parts."""
        return max(float(history.after(parts).depths.max()) for history in self._histories)

    def forming_radius(self) -> float:
        """Where on the first wheel, once worn, the face gets its last cut, on average."""
        setup = self.worn(0).setup
        cut = deepest_cut(setup, self._points)
        return float(self._shares @ setup.radius_under(cut.points, cut.angle))
