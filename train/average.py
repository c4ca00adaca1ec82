"""Writes the mean of two click models as contour/internal/model/clicks.weights.

    average.py FIRST.weights SECOND.weights

The second must be trained on from the first at a low rate, so that their channels still correspond.
"""
import argparse
import pathlib

import torch

from clicks import PACKAGE, build, export
from episodes import PLANES, SIDE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("weights", type=pathlib.Path, nargs=2)
    torch.manual_seed(0)
    net = build()
    first, second = (net.read(path) for path in parser.parse_args().weights)
    mean = {name: ((weight + second[name][0]) / 2, (bias + second[name][1]) / 2) for name, (weight, bias) in first.items()}
    # The export folds the normalisation in again, so any batch will do.
    net.load(mean, torch.randn(2, PLANES, SIDE, SIDE))
    export(net, PACKAGE)


if __name__ == "__main__":
    main()
