"""Train the boundary networks, and print their errors on the records that each one never saw.

    python tools/marks/train.py DATA p|qrs

DATA holds the PhysioNet folders ludb, qtdb, aftdb and nstdb. Needs PyTorch, which the product does not.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import draws
import examples
import model
import numpy as np
import torch
from examples import FOLDS, Example

from atriascope.arrays import Floats
from atriascope.pwave import network, proposal, qrs_marks
from atriascope.pwave.boundaries import settle
from atriascope.pwave.traces import P_FRAME, QRS_FRAME, Frame, views

CASES = {P_FRAME: 100_000, QRS_FRAME: 40_000}
STEPS = {P_FRAME: 5000, QRS_FRAME: 2200}
SIMULATED_SHARE = 0.25


def share(stack: Example, frame: Frame) -> float:
    """How often a stack is drawn."""
    weight = 0.25 if stack.database == "aftdb" else 1.0
    if frame is P_FRAME:
        return weight * stack.usual * (stack.fibrillation or bool(np.isfinite(stack.marks[0])))
    # The marks of lone ectopic beats scatter widely.
    return weight * (1 if stack.usual else 0.1) * bool(np.isfinite(stack.marks[3]))


def draw_cases(stacks: Sequence[Example], noise: Floats, frame: Frame, count: int) -> model.Cases:
    rng = np.random.default_rng(0)
    real, simulated = (draws.real_p, draws.simulated_p) if frame is P_FRAME else (draws.real_qrs, draws.simulated_qrs)
    shares = np.array([share(stack, frame) for stack in stacks])
    slopes = np.zeros((count, 2, draws.MOST_LEADS, frame.steps), np.float16)
    cases = model.Cases(slopes, np.zeros(count), np.zeros((count, 2)), np.full(count, -1))
    for index, chosen in enumerate(rng.choice(len(stacks), count, p=shares / shares.sum())):
        if rng.random() < SIMULATED_SHARE:
            case = simulated(rng)
        else:
            case, cases.fold[index] = real(rng, stacks[chosen]), stacks[chosen].fold
        slopes[index, :, : len(case.uv)], cases.log_scale[index] = views(draws.disturbed(rng, case.uv, noise), frame)
        cases.marks[index] = case.marks
    return cases


def report(stacks: Sequence[Example], frame: Frame, members: dict[int, dict[str, Floats]]) -> None:
    """Errors of single members on the plain averages of their own folds."""
    lengths_ms = proposal.LENGTHS_MS if frame is P_FRAME else qrs_marks.LENGTHS_MS
    for database in ("ludb", "qtdb", "aftdb"):
        rows = []
        for stack in stacks:
            if stack.database == database and stack.usual and share(stack, frame) and stack.fold in members:
                zero, truth = (stack.marks[2], stack.marks[:2]) if frame is P_FRAME else (0, stack.marks[2:])
                weights = {name: values[None] for name, values in members[stack.fold].items()}
                opinion = network.consult(draws.take(stack.beats.mean(axis=0), zero + frame.edges_ms), frame, weights)
                marks = settle(frame.times_ms, opinion.chance, lengths_ms, stack.beats.shape[1])
                onset, end = (marks.onset_ms, marks.end_ms) - (truth - zero)
                rows.append((onset, end, end - onset, opinion.log_odds > 0, marks.onset_sd_ms, marks.end_sd_ms))
        table = np.array(rows).reshape(-1, 6)
        marked, unmarked = table[np.isfinite(table[:, 0])], table[np.isnan(table[:, 0])]
        if len(marked):
            named = zip(("onset", "end", "duration"), marked.T, strict=False)
            errors = ", ".join(f"{name} {ms.mean():+.1f} ± {ms.std(ddof=1):.1f} ms" for name, ms in named)
            covered = [np.mean(np.abs(marked[:, :2]) <= sds * marked[:, 4:]) for sds in (1, 2)]
            print(f"{database}: {errors}; within 1 SD {covered[0]:.0%}, within 2 SD {covered[1]:.0%}")
            print(f"{database}: found in {marked[:, 3].sum():.0f} of {len(marked)}")
        if len(unmarked):
            print(f"{database}: invented in {unmarked[:, 3].sum():.0f} of {len(unmarked)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("wave", choices=("p", "qrs"))
    options = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    frame = P_FRAME if options.wave == "p" else QRS_FRAME
    stacks = examples.load(options.data)
    cases = draw_cases(stacks, examples.load_noise(options.data), frame, CASES[frame])
    members = {fold: model.train(cases, frame, fold, STEPS[frame]) for fold in range(FOLDS)}
    report(stacks, frame, members)
    arrays = {name: np.array([member[name] for member in members.values()], np.float16) for name in members[0]}
    np.savez_compressed(Path(network.__file__).with_name(f"{frame.name}_weights.npz"), allow_pickle=False, **arrays)


if __name__ == "__main__":
    main()
