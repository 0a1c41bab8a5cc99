"""The cut by plain stepping of the textbook formulae, sharing nothing with the package."""

import numpy as np
import shapely


def sector(job, tilt=0.0):
    """Mean radius, skew, and each cutter's radius, lead and shift."""
    part, tool, n = job.part, job.tool, job.tool.cutters
    mean, i = (part.outer_diameter + part.inner_diameter) / 4, np.arange(1, n + 1)
    skew = np.arcsin(mean / (part.slots * tool.radius)) * (1 if tool.direction == "outward" else -1)
    radii, span = tool.radius - job.slot.depth * (1 - i / n), np.radians(tool.span)
    leads = span * (n - i) / (n - 1)
    if tool.layout in ("eccentric", "inclined"):
        leads = np.arccos(1 - (1 - np.cos(span)) * (n - i) / (n - 1))
    b = leads / part.slots
    shifts = {
        "exact": mean * np.sin(b) / np.cos(skew + b),
        "helix": mean * b / np.cos(skew),
        "inclined": (tool.radius - radii * np.cos(leads)) * np.sin(tilt),
    }.get(tool.layout, 0 * b)
    return mean, skew, radii, leads, shifts


def sections(job, radius, tilt=0.0):
    """Each cutter's sweep on the cylinder of that radius, in (arc, height)."""
    mean, skew, *cutters = sector(job, tilt)
    slot, sense = job.slot, 1 if job.tool.direction == "outward" else -1
    left, right = (
        (slot.floor_width / 2,) * 2
        if slot.floor_left is None
        else (slot.floor_left, slot.floor_right)
    )
    rise, share = np.linspace(0, 2 * slot.depth, 20), np.linspace(0, 1, 8)[1:-1]
    across = np.concatenate(
        [
            -right - rise[::-1] * np.tan(np.radians(slot.right_angle)),
            -right + share * (left + right),
            left + rise * np.tan(np.radians(slot.left_angle)),
        ]
    )
    rise = np.concatenate([rise[::-1], 0 * share, rise])
    reach = 0.7 * (job.part.outer_diameter - job.part.inner_diameter) / job.tool.radius
    swing = sense * np.linspace(-reach, reach, 600)[:, None]
    for tip, lead, shift in zip(*cutters, strict=True):
        turn = (swing - lead) / job.part.slots
        u, k = sense * (tip - rise) * np.sin(swing), shift + across
        x = mean * np.cos(turn) + u * np.cos(turn - skew) - k * np.sin(turn - skew)
        y = mean * np.sin(turn) + u * np.sin(turn - skew) + k * np.cos(turn - skew)
        z = job.tool.radius - (tip - rise) * np.cos(swing)
        paths = zip(np.hypot(x, y).T, radius * np.arctan2(y, x).T, z.T, strict=True)
        outline = [(np.interp(radius, r, arc), np.interp(radius, r, up)) for r, arc, up in paths]
        yield shapely.Polygon(outline).buffer(0)


def in_metal(job, section):
    return section.intersection(shapely.box(-1e3, -1, 1e3, job.slot.depth))


def layer_volumes(job, tilt=0.0, steps=24):
    inner, outer = job.part.inner_diameter / 2, job.part.outer_diameter / 2
    volumes = np.zeros(job.tool.cutters)
    for radius in inner + (np.arange(steps) + 0.5) / steps * (outer - inner):
        taken = shapely.Polygon()
        for index, section in enumerate(sections(job, radius, tilt)):
            volumes[index] += (
                in_metal(job, section.difference(taken)).area * (outer - inner) / steps
            )
            taken = taken.union(section)
    return volumes


def gouge(job, tilt=0.0):
    deepest = 0.0
    for diameter in (job.part.inner_diameter, job.part.outer_diameter):
        *earlier, last = sections(job, diameter / 2, tilt)
        corners = shapely.points(shapely.get_coordinates([in_metal(job, cut) for cut in earlier]))
        deepest = max(deepest, shapely.distance(last, corners).max(initial=0))
    return deepest
