"""The figures of docs/studies.md and docs/model.md, from the public records.

python tests/benchmarks/study_figures.py DATA WORK

DATA holds the folders ptbdb, ludb and aftdb. Sessions are kept in WORK, for a second run.
"""

import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np

import atriascope
from atriascope.api.batch import batch
from atriascope.api.model import fit_model
from atriascope.api.study import Study, train, variance_ratios
from atriascope.study.options import FEATURE_SETS


def study_of(data, work, name):
    batch(data / name, work / name, jobs=1)
    (work / f"{name}.study").unlink(missing_ok=True)
    return Study.create(work / f"{name}.study", [work / name], seed=1)


def models(study):
    sessions = [atriascope.open(member.path) for member in study.members]
    for order in (9, 5):
        for published in (False, True):
            fits = [fit_model(session, order, published=published) for session in sessions]
            residuals = np.percentile([fit.residual for fit in fits], (0, 50, 100)).round(3)
            unstable = sum(bool(fit.warnings) for fit in fits)
            print(f"order {order}, published {published}: residuals {residuals}, {unstable} of {len(fits)} unstable")


def loading(study):
    started_s = time.process_time()
    Study.open(study.path)
    spent_ms = 1000 * (time.process_time() - started_s) / len(study.members)
    tracemalloc.start()
    held = Study.open(study.path)
    print(f"per session: {spent_ms:.0f} ms to load, {tracemalloc.get_traced_memory()[0] / len(held.members):.0f} bytes")
    tracemalloc.stop()


def classifiers(study, data):
    """By the diagnoses in the database's headers."""
    rows = ["record,left atrium"]
    for member in study.members:
        header = (data / "ludb" / f"{member.name}.hea").read_text()
        rows.append(f"{member.name},{'enlarged' if 'Left atrial' in header else 'normal'}")
    study.path.with_suffix(".csv").write_text("\n".join(rows))
    study.import_labels(study.path.with_suffix(".csv"))
    for features in FEATURE_SETS:
        found = train(study, features)
        print(
            f"{features}, {found.classifier.subjects}: cross-validated {found.cross_validated.balanced_accuracy:.0%}, "
            f"AUC {found.cross_validated.auc:.2f}, training {found.training.balanced_accuracy:.0%}, "
            f"shuffled {found.shuffled.mean():.1%}"
        )


if __name__ == "__main__":
    data, work = map(Path, sys.argv[1:])
    ptbdb = study_of(data, work, "ptbdb")
    models(ptbdb)
    loading(ptbdb)
    classifiers(study_of(data, work, "ludb"), data)
    print(*variance_ratios(study_of(data, work, "aftdb")).records(), sep="\n")
