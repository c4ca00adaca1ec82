"""Write an untrained network with every kind of layer, and its output, for the tests of internal/neural."""
import pathlib

import torch

from network import Network

TESTDATA = pathlib.Path(__file__).resolve().parent.parent / "internal/neural/testdata"


def main() -> None:
    torch.manual_seed(0)
    net = Network(3)
    half = net.conv(net.INPUT, 16, stride=2)
    quarter = net.conv(half, 20, kernel=1, stride=2)
    quarter = net.add(net.conv(quarter, 20, dilation=2, relu=False), quarter, relu=True)
    both = net.concat(net.upsample(net.add(quarter, quarter)), half)
    net.add(net.INPUT, net.shuffle(net.conv(both, 12, kernel=1, relu=False, norm=False)))
    for _ in range(20):  # gives the batch norms something to fold
        net(torch.rand(2, 3, 16, 16) - 0.3)
    net.export(TESTDATA / "layers.weights")
    net.export_reference(TESTDATA / "layers.reference", 12, 20)


if __name__ == "__main__":
    main()
