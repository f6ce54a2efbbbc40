"""The choices in classification. It imports nothing, so that `--help` can list them."""

FEATURE_SETS = {
    "morphology": "Morphology parameters",
    "eigenvalues": "Eigenvalues",
    "denominator": "Denominator",
    "numerator_z": "Numerator of Z",
    "numerators": "All numerators",
    "samples": "Decimated samples",
}
THRESHOLDS = {"improved": "Nearer the narrow group", "original": "Nearer the wide group"}
"""Equations 4.1 and E.4 of Carlson (2005)."""
