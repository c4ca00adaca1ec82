"""Trains the click model, contour/internal/model/clicks.weights.

    clicks.py DATA --checkpoint FILE [--start WEIGHTS] [--steps N] [--rate R] [--minutes M]

Run it from the project's root, again and again until it says "done". Simulated users correct the network's own
answers, through contour/internal/simulate/episodes, so it learns from the mistakes that it makes.
"""
import argparse
import copy
import pathlib
import time

import cv2
import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn import functional

from episodes import PLANES, Episodes
from muon import Muon
from network import Network
from precision import FASTEST
from scenes import Scenes

CORRECTION_PLANE = 7
WARM_UP, DECAY_SHARE = 60, 0.6
PACKAGE = pathlib.Path("contour/internal/model")


def build() -> Network:
    """A U-Net with residual blocks. Its two outputs are the log odds of the object and of a boundary."""
    net = Network(PLANES)

    def block(x: int, dilation: int = 1) -> int:
        n = net.channels(x)
        return net.add(x, net.conv(net.conv(x, n, dilation=dilation), n, relu=False), relu=True)

    def up(x: int, skip: int, channels: int) -> int:
        return net.conv(net.add(net.upsample(net.conv(x, net.channels(skip), 1, relu=False)), skip, relu=True), channels)

    at64 = net.conv(net.INPUT, 32, stride=2)
    at32 = block(net.conv(at64, 48, stride=2))
    at16 = block(net.conv(at32, 64, stride=2))
    at8 = block(block(net.conv(at16, 64, stride=2)), dilation=2)
    x = up(up(net.conv(up(at8, at16, 64), 64, dilation=2), at32, 48), at64, 16)
    net.shuffle(net.conv(x, 8, relu=False, norm=False))
    return net


def loss_of(odds: torch.Tensor, targets: torch.Tensor, correction: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """The loss, and the mean soft IoU. Pixels near a correcting mark count more, since only those are kept."""
    truth, weight = targets[:, 0], 1 + 2.5 * correction.abs()
    likely = torch.sigmoid(odds[:, 0])
    both = (weight * likely * truth).sum((1, 2))
    overlap = ((both + 1) / ((weight * (likely + truth)).sum((1, 2)) - both + 1)).mean()
    entropy = functional.binary_cross_entropy_with_logits(odds[:, 0], truth, weight)
    edges = functional.binary_cross_entropy_with_logits(odds[:, 1], targets[:, 1], targets[:, 2])
    return 1.5 * entropy + (1 - overlap) + edges, overlap.detach()


def as_batch(inputs: NDArray[np.int16]) -> torch.Tensor:
    return torch.from_numpy(inputs).view(torch.bfloat16).to(FASTEST).permute(0, 3, 1, 2)


def export(net: Network, folder: pathlib.Path) -> None:
    (folder / "testdata").mkdir(parents=True, exist_ok=True)
    net.export(folder / "clicks.weights")
    net.export_reference(folder / "testdata" / "clicks.reference", 32, 16)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=pathlib.Path)
    parser.add_argument("--checkpoint", type=pathlib.Path, required=True)
    parser.add_argument("--start", type=pathlib.Path, help="a weights file to go on from, with other users")
    parser.add_argument("--steps", type=int, default=19000)
    parser.add_argument("--rate", type=float, default=0.004, help="the highest learning rate")
    parser.add_argument("--minutes", type=float, default=20, help="stop at the first checkpoint after this long")
    parser.add_argument("--out", type=pathlib.Path, default=PACKAGE, help="the folder for the weights")
    parser.add_argument("--episodes", default="go run ./contour/internal/simulate/episodes", help="the simulator's command")
    args = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    cv2.setNumThreads(0)
    net = build().to(memory_format=torch.channels_last)
    # The running mean of the weights is what is exported.
    mean, optimiser, step = copy.deepcopy(net), Muon(net), 0
    if args.checkpoint.exists():
        step, *states = torch.load(args.checkpoint)
        for part, state in zip((net, mean, optimiser), states):
            part.load_state_dict(state)
    episodes = Episodes(args.episodes.split(), Scenes(args.data), step + bool(args.start))
    if args.start and step == 0:
        net.load(net.read(args.start), as_batch(episodes.waiting()).float())
        mean.load_state_dict(net.state_dict())
    start, overlaps = time.monotonic(), []
    while step < args.steps:
        inputs, targets = episodes.batch()
        batch = as_batch(inputs)
        odds = net(batch).float().contiguous()
        loss, overlap = loss_of(odds, torch.from_numpy(targets) / 255, batch[:, CORRECTION_PLANE].float())
        episodes.answer(odds.detach()[:, 0].numpy())
        net.zero_grad(set_to_none=True)
        loss.backward()
        optimiser.step(args.rate * min(1, (step + 1) / WARM_UP, (1 - step / args.steps) / DECAY_SHARE + 0.02))
        step += 1
        overlaps.append(float(overlap))
        if step % 5 == 0:
            for kept, now in zip(mean.state_dict().values(), net.state_dict().values()):
                if kept.is_floating_point():
                    kept.lerp_(now, max(0.02, 25 / (step + 25)))
        if step % 250 == 0 or step == args.steps:
            partial = args.checkpoint.with_suffix(".partial")
            torch.save((step, net.state_dict(), mean.state_dict(), optimiser.state_dict()), partial)
            partial.replace(args.checkpoint)
            export(mean, args.out)
            seconds = time.monotonic() - start
            print(f"step {step}  soft IoU {np.mean(overlaps[-250:]):.4f}  {seconds:.0f} s", flush=True)
            if seconds > 60 * args.minutes:
                return
    print("done")


if __name__ == "__main__":
    main()
