"""The published transforms."""

import numpy as np

from atriascope.errors import AtriascopeError
from atriascope.leads.transform import Transform

INDEPENDENT_LEADS = ("V1", "V2", "V3", "V4", "V5", "V6", "I", "II")

DOWER = (
    (-0.515, 0.157, -0.917),
    (0.044, 0.164, -1.387),
    (0.882, 0.098, -1.277),
    (1.213, 0.127, -0.601),
    (1.125, 0.127, -0.086),
    (0.831, 0.076, 0.230),
    (0.632, -0.235, 0.059),
    (0.235, 1.066, -0.132),
)
"""From X, Y, Z to the independent leads (Dower 1980)."""

TRANSFORMS = {
    transform.name: transform
    for transform in (
        Transform(
            "dower",
            INDEPENDENT_LEADS,
            tuple(map(tuple, np.linalg.pinv(DOWER).tolist())),
            "Inverse Dower; Edenbrandt and Pahlm 1988",
        ),
        Transform(
            "kors",
            INDEPENDENT_LEADS,
            (
                (-0.13, 0.05, -0.01, 0.14, 0.06, 0.54, 0.38, -0.07),
                (0.06, -0.02, -0.05, 0.06, -0.17, 0.13, -0.07, 0.93),
                (-0.43, -0.06, -0.14, -0.20, -0.11, 0.31, 0.11, -0.23),
            ),
            "Regression; Kors and others 1990",
        ),
    )
}


def find_transform(name: str) -> Transform:
    if name.lower() not in TRANSFORMS:
        raise AtriascopeError(f"There is no transform called {name}. Choose from {', '.join(TRANSFORMS)}.")
    return TRANSFORMS[name.lower()]
