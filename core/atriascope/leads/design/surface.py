"""The body surface as a closed mesh through the electrodes, and the dipole that its potentials give.

Positions are (points, 3), in mm, with X to the left, Y to the feet and Z to the back.
"""

import numpy as np

from atriascope.arrays import Floats, Ints

CONDUCTIVITY_S_PER_M = 0.2
"""The customary figure for a uniform torso. It scales the dipole, and no error or ratio depends on it."""
_WIDEST_GAP_DEG = 80.0
"""Wider than the gap under an arm, and narrower than the one behind an array for the front alone."""
_FLATTEST = 0.25


def normalised(positions_mm: Floats) -> Floats:
    """The same points in a box from -1 to 1, which takes out the build of the body."""
    low, high = positions_mm.min(axis=0), positions_mm.max(axis=0)
    return (2 * positions_mm - low - high) / np.maximum(high - low, 1e-9)


def around_deg(positions_mm: Floats) -> Floats:
    """The way round the torso: 0 at the sternum, 90 under the left arm, ±180 at the spine."""
    x, _, z = normalised(positions_mm).T
    return np.degrees(np.arctan2(x, -z))


def surrounds(positions_mm: Floats) -> bool:
    """Whether the electrodes go all round the torso, unlike a patch, the front of a vest or a single belt."""
    angles, extents = np.sort(around_deg(positions_mm)), np.ptp(positions_mm, axis=0)
    gap_deg = np.diff(angles, append=angles[0] + 360).max()
    return bool(gap_deg <= _WIDEST_GAP_DEG and extents.min() >= _FLATTEST * extents.max())


def closed_mesh(positions_mm: Floats) -> Ints:
    """Triangles, counter-clockwise from outside, through points that can all be seen from their middle.

    A vest leaves the neck and the waist open; its top and bottom rows are then joined across the body.
    """
    from scipy.spatial import ConvexHull

    directions = normalised(positions_mm)
    directions /= np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-9)
    triangles = ConvexHull(directions).simplices
    return np.where(np.linalg.det(directions[triangles])[:, None] > 0, triangles, triangles[:, ::-1])


def area_vectors(positions: Floats, triangles: Ints) -> Floats:
    """Each triangle's outward normal, as long as its area."""
    first, second, third = positions[triangles].transpose(1, 0, 2)
    return np.cross(second - first, third - first) / 2


def gabor_nelson(positions_mm: Floats, triangles: Ints) -> Floats:
    """The (3, points) matrix that turns potentials in µV into the equivalent dipole in µA·m.

    Gabor and Nelson 1954: in a uniform conductor, conductivity times the surface integral of the potential along the
    normal is the dipole, wherever it lies. The potential is taken as linear on each triangle. Rows sum to 0.
    """
    weights = np.zeros_like(positions_mm, float)
    np.add.at(weights, triangles, area_vectors(positions_mm / 1000, triangles)[:, None] / 3)
    return CONDUCTIVITY_S_PER_M * weights.T
