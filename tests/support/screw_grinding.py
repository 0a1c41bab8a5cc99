"""Grinding a screw surface by brute force, with nothing from the code under test."""

import ezdxf
import numpy as np


def dxf_points(path, layer, step=2e-3):
    """Points (n, 2) along a layer's one polyline, worked out from its bulges."""
    (polyline,) = ezdxf.readfile(path).modelspace().query(f'LWPOLYLINE[layer=="{layer}"]')
    x, y, bulges = np.array(polyline.get_points("xyb")).T
    corners, points = x + 1j * y, []
    for start, end, bulge in zip(corners, corners[1:], bulges, strict=False):
        t, sweep = np.linspace(0, 1, 2 + int(abs(end - start) / step)), 4 * np.arctan(bulge)
        shares = np.expm1(1j * sweep * t) / np.expm1(1j * sweep) if bulge else t
        points.append(start + (end - start) * shares)
    points = np.concatenate(points)
    return np.column_stack([points.real, points.imag])


def screwed(points, angles, lead):
    """Points (..., 3) turned by `angles`, and advanced to suit."""
    flat = (points[..., 0] + 1j * points[..., 1]) * np.exp(1j * angles)
    z = points[..., 2] + lead * angles / (2 * np.pi)
    return np.stack(np.broadcast_arrays(flat.real, flat.imag, z), axis=-1)


def normals_of(section, lead):
    """Of the screw surface through the dense `section` (n, 3), pointing away from the axis."""
    x, y, _ = section.T
    helix = np.column_stack([-y, x, np.full(len(x), lead / (2 * np.pi))])
    normals = np.cross(np.gradient(section, axis=0, edge_order=2), helix)
    normals *= np.sign((normals * section)[:, :2].sum())
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def seen_from_wheel(points, distance, degrees):
    """Axial coordinate and radius, about the axis (0, cos Σ, −sin Σ) through (A, 0, 0)."""
    angle = np.radians(degrees)
    offsets = points - (distance, 0, 0)
    axial = offsets @ (0, np.cos(angle), -np.sin(angle))
    return axial, np.sqrt((offsets**2).sum(axis=-1) - axial**2)


def deviation(profile, distance, degrees, points, normals, lead, turn=0.6, reach=0.25, steps=1200):
    """How far along its normal each point must go to be ground, by bisection."""
    angles = np.linspace(-turn, turn, steps + 1)
    low, high = np.full(len(points), -reach), np.full(len(points), reach)
    for _ in range(18):
        middle = (low + high) / 2
        helices = screwed((points + middle[:, None] * normals)[:, None], angles, lead)
        axial, radius = seen_from_wheel(helices, distance, degrees)
        ground = (radius < np.interp(axial, *profile.T, left=0, right=0)).any(axis=1)
        low, high = np.where(ground, low, middle), np.where(ground, middle, high)
    return (low + high) / 2


def involute_flank(module, teeth, helix, radii, side=1):
    """Points, normals and lead of a standard 20° gear's flank, at these radii."""
    pressure = np.arctan(np.tan(np.radians(20)) / np.cos(np.radians(helix)))
    pitch = module * teeth / (2 * np.cos(np.radians(helix)))
    base, lead = pitch * np.cos(pressure), 2 * np.pi * pitch / np.tan(np.radians(helix))
    local = np.arccos(np.minimum(base / radii, 1))
    angle = np.pi / 2 / teeth - (np.tan(pressure) - pressure) + np.tan(local) - local
    points = np.column_stack([radii * np.cos(angle), side * radii * np.sin(angle), 0 * radii])
    lean = np.full(len(radii), side * 2 * np.pi * base / lead)
    normals = np.column_stack([np.sin(angle + local), -side * np.cos(angle + local), lean])
    return points, normals / np.linalg.norm(normals, axis=1, keepdims=True), lead
