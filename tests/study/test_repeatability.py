import numpy as np
import pytest

import atriascope
from atriascope.api.fwaves import analyze_fwaves
from atriascope.api.study import study_records, variance_ratios
from atriascope.simulate.fibrillation import fibrillation


def test_patients_with_different_frequencies_are_told_apart(study):
    with pytest.raises(atriascope.AtriascopeError, match="Too few subjects"):
        variance_ratios(study)
    for seed, daf_hz in enumerate((4.5, 6, 7.5)):
        session = atriascope.open(fibrillation(40, fs=250, leads=("V1", "II"), daf_hz=daf_hz, seed=seed).recording)
        if seed == 0:
            analyze_fwaves(session)
        study.add([session.save(study.path.with_name(f"af{seed}.h5"))])
    assert study_records(study)[12]["f_daf_hz"] == pytest.approx(4.5, abs=0.3)
    found = variance_ratios(study, 5)
    table = np.array(list(found.values["daf_hz"].values()))
    assert table.shape == (3, 5)
    np.testing.assert_allclose(table.mean(axis=1), (4.5, 6, 7.5), atol=0.3)
    within = table.var(axis=1, ddof=1).mean()
    assert found.ratios["daf_hz"] == pytest.approx((table.mean(axis=1).var(ddof=1) - within / 5) / within, rel=1e-4)
    assert found.ratios["daf_hz"] > 10 * found.ratios["organisation"]
    assert "control0" in found.warnings[0]
