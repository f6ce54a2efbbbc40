"""The network of `atriascope.pwave.network` in PyTorch, and its training loop."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from atriascope.arrays import Floats, Ints
from atriascope.pwave.network import DILATIONS, FLOOR
from atriascope.pwave.traces import Frame

FILTERS, TAPS, WIDTH = 12, 15, 32
BATCH = 32
LEARNING_RATE = 6e-3
WEIGHT_DECAY = 0.05
BLUR_MS = 2.5
"""The SD of the bump that stands for a reference mark."""


@dataclass(frozen=True, eq=False)
class Cases:
    slopes: Floats
    """(cases, 2, leads, steps); unused leads are 0."""
    log_scale: Floats
    marks: Floats
    """(cases, 2); NaN where there is no wave."""
    fold: Ints
    """The fold that must not train on the case; −1 for a simulated one."""


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        # Starting from slope and curvature detectors of several widths saves many steps.
        time = torch.arange(TAPS) - TAPS // 2
        bells = [torch.exp(-0.5 * (time / width) ** 2) for width in (0.5, 1, 2, 3.5)]
        shapes = [shape for bell in bells for shape in (bell, bell * time, bell * (time > 0) + 1e-9)]
        bank = torch.stack([shape / shape.abs().sum() for shape in shapes], dim=1)
        self.bank = nn.Parameter(bank + 0.03 * torch.randn(2, TAPS, FILTERS))
        self.entry = nn.Linear(2 * FILTERS + 3, WIDTH)
        self.spread = nn.ModuleList(nn.Linear(3 * WIDTH, WIDTH) for _ in DILATIONS)
        self.overall = nn.Linear(WIDTH, WIDTH)
        self.marks = nn.Linear(WIDTH, 2)
        self.presence = nn.Linear(2 * WIDTH, 1)

    def power(self, slopes: Tensor) -> Tensor:
        """(cases, steps, features): each filter's squared output, summed over the leads.

        It comes from the products of lagged slopes, which is several times faster than filtering each lead.
        """
        steps = slopes.shape[3]
        later = functional.pad(slopes, (0, TAPS))
        products = torch.cat([(slopes * later[..., lag : lag + steps]).sum(dim=2) for lag in range(TAPS)], dim=1)
        products = products.reshape(-1, TAPS, 2, steps).transpose(1, 2).flatten(1, 2)
        taps = self.bank.transpose(1, 2).flatten(0, 1)
        pairs = taps[:, None] * functional.pad(taps, (0, TAPS - 1)).unfold(1, TAPS, 1)
        kernels = pairs * torch.tensor([1] + [2] * (TAPS - 1))[:, None]
        own_view = torch.eye(2).repeat_interleave(FILTERS, dim=0)[:, :, None, None]
        planes = products[:, :, None].contiguous(memory_format=torch.channels_last)
        power = functional.conv2d(planes, (own_view * kernels[:, None]).flatten(1, 2)[:, :, None], padding="same")
        return power[:, :, 0].transpose(1, 2).relu()

    def forward(self, slopes: Tensor, log_scale: Tensor) -> tuple[Tensor, Tensor]:
        sizes = 0.5 * torch.log(self.power(slopes) + FLOOR) + 0.5
        cases, steps, _ = sizes.shape
        place = torch.linspace(-1, 1, steps)
        extras = torch.stack([part.expand(cases, steps) for part in (place, place**8, log_scale[:, None] / 2 - 1)], 2)
        state = self.body(torch.cat([sizes, extras], dim=2))
        summary = torch.cat([state.amax(dim=1), state.mean(dim=1)], dim=1)
        return self.marks(state).transpose(1, 2).log_softmax(dim=2), self.presence(summary)[:, 0]

    def body(self, features: Tensor) -> Tensor:
        state = self.entry(features)[:, None].permute(0, 3, 1, 2)
        for index, (layer, dilation) in enumerate(zip(self.spread, DILATIONS, strict=True)):
            if index == len(DILATIONS) // 2:
                state = state + self.overall(state.amax(dim=(2, 3)).relu())[:, :, None, None]
            assert isinstance(layer, nn.Linear)
            kernel = layer.weight.reshape(WIDTH, 3, 1, WIDTH).permute(0, 3, 2, 1)
            active = state.relu() if index else state
            state = state + functional.conv2d(active, kernel, layer.bias, padding=(0, dilation), dilation=(1, dilation))
        return state.relu()[:, :, 0].transpose(1, 2)


def train(cases: Cases, frame: Frame, fold: int, steps: int) -> dict[str, Floats]:
    """The weights of one network, which never sees the records of its fold."""
    torch.manual_seed(fold)
    rng = np.random.default_rng(fold)
    network = Network()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, total_steps=steps, pct_start=0.1)
    times = torch.tensor(frame.times_ms, dtype=torch.float32)
    allowed = np.flatnonzero(cases.fold != fold)
    order = np.concatenate([rng.permutation(allowed) for _ in range(steps * BATCH // len(allowed) + 1)])
    for batch in order[: steps * BATCH].reshape(steps, BATCH):
        slopes, log_scale, marks = (
            torch.tensor(part[batch], dtype=torch.float32) for part in (cases.slopes, cases.log_scale, cases.marks)
        )
        log_chance, log_odds = network(slopes, log_scale)
        present = marks[:, 0].isfinite().float()
        wanted = (-0.5 * ((times - marks.nan_to_num()[:, :, None]) / BLUR_MS) ** 2).clamp(min=-40).softmax(dim=2)
        loss = -((wanted * log_chance).sum(dim=(1, 2)) * present).mean()
        loss = loss + functional.binary_cross_entropy_with_logits(log_odds, present)
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        optimiser.step()
        schedule.step()
    return {name: value.numpy() for name, value in network.state_dict().items()}
