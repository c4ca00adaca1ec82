"""Muon (Jordan et al., 2024): momentum whose matrix is made orthogonal before each step.

Short runs on a processor gain much from it. Biases, norms and the output layer take Adam's steps.
"""
import torch
from torch import nn

from precision import FASTEST

MOMENTUM, WEIGHT_DECAY = 0.93, 0.05
State = tuple[list[torch.Tensor], dict[str, object]]


def orthogonal(matrix: torch.Tensor) -> torch.Tensor:
    """Takes each singular value to about 1, by a quintic Newton-Schulz iteration."""
    x = (matrix / (matrix.norm() + 1e-12)).to(FASTEST)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (-4.775 * gram + 2.0315 * gram @ gram) @ x
    return x.float()


class Muon:
    def __init__(self, network: nn.Module) -> None:
        self.matrices = [p for p in network.parameters() if p.ndim == 4][:-1]
        self.momenta = [torch.zeros_like(p) for p in self.matrices]
        others = [p for p in network.parameters() if all(p is not m for m in self.matrices)]
        self.adam = torch.optim.Adam(others, betas=(0.9, 0.98))

    def step(self, rate: float) -> None:
        self.adam.param_groups[0]["lr"] = rate
        self.adam.step()
        for p, momentum in zip(self.matrices, self.momenta):
            momentum.mul_(MOMENTUM).add_(p.grad)
            ahead = torch.add(p.grad, momentum, alpha=MOMENTUM).permute(0, 2, 3, 1)
            matrix = ahead.reshape(len(p), -1)
            update = orthogonal(matrix).view(ahead.shape).permute(0, 3, 1, 2)
            # The scale gives the update the size of one of Adam's.
            p.data.mul_(1 - rate * WEIGHT_DECAY).sub_(update, alpha=rate * 0.2 * max(matrix.shape) ** 0.5)

    def state_dict(self) -> State:
        return self.momenta, self.adam.state_dict()

    def load_state_dict(self, state: State) -> None:
        self.momenta = state[0]
        self.adam.load_state_dict(state[1])
