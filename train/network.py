"""A convolutional network that torch trains and the Go package internal/neural runs.

The weights file is little-endian: the magic b"FNN1", the input's channels (uint16) and the number of
layers (uint16), then each layer as

    op, relu, kernel, stride, dilation, 0 (uint8 each); first, second, channels (uint16 each)

`first` and `second` name the values that the layer reads: 0 is the input, and k the k-th layer's output.
A convolution goes on with its weights (float16, [row][column][in][out]) and biases (float32).
The last layer's output is the network's.
"""
import dataclasses
import enum
import math
import pathlib
import struct
import time
from typing import Callable

import numpy as np
import torch
from torch import nn
from torch.nn import functional

# Normalisation makes the weights' size arbitrary, but it sets how far a step turns them. This is about where training leaves it.
TRAINED_RMS = 0.08
# Each convolution's weights and biases, as a file has them.
Stored = dict[str, tuple[torch.Tensor, torch.Tensor]]


class Op(enum.IntEnum):
    CONV = 1
    ADD = 2
    CONCAT = 3
    UPSAMPLE = 4
    SHUFFLE = 5


@dataclasses.dataclass(frozen=True)
class Layer:
    op: Op
    first: int
    second: int
    channels: int
    relu: bool = False
    kernel: int = 0
    stride: int = 0
    dilation: int = 0


class Network(nn.Module):
    """A graph of layers. Each method adds one, and returns the number of its output; INPUT is the input's."""

    INPUT = 0

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.input_channels = channels
        self.layers: list[Layer] = []
        self.convs = nn.ModuleDict()
        self.norms = nn.ModuleDict()

    def channels(self, value: int) -> int:
        return self.layers[value - 1].channels if value else self.input_channels

    def conv(self, value: int, channels: int, kernel: int = 3, stride: int = 1, dilation: int = 1,
             relu: bool = True, norm: bool = True) -> int:
        """A zero-padded convolution, then batch normalisation, which the export folds into it."""
        out = self._append(Layer(Op.CONV, value, 0, channels, relu, kernel, stride, dilation))
        self.convs[str(out)] = nn.Conv2d(self.channels(value), channels, kernel, stride,
                                         dilation * (kernel // 2), dilation, bias=not norm)
        if norm:
            self.norms[str(out)] = nn.BatchNorm2d(channels)
        return out

    def add(self, first: int, second: int, relu: bool = False) -> int:
        return self._append(Layer(Op.ADD, first, second, self.channels(first), relu))

    def concat(self, first: int, second: int) -> int:
        return self._append(Layer(Op.CONCAT, first, second, self.channels(first) + self.channels(second)))

    def upsample(self, value: int) -> int:
        """Twice the size, by the nearest pixel."""
        return self._append(Layer(Op.UPSAMPLE, value, 0, self.channels(value)))

    def shuffle(self, value: int) -> int:
        """Twice the size, from a quarter of the channels, as torch's pixel_shuffle."""
        return self._append(Layer(Op.SHUFFLE, value, 0, self.channels(value) // 4))

    def _append(self, layer: Layer) -> int:
        self.layers.append(layer)
        return len(self.layers)

    def forward(self, batch: torch.Tensor) -> torch.Tensor:
        """Runs in the batch's precision: bfloat16 in channels_last is several times faster to train."""
        return self._run(batch, self._convolve)

    def _run(self, batch: torch.Tensor, convolve: Callable[[str, torch.Tensor], torch.Tensor]) -> torch.Tensor:
        values = [batch]
        for layer in self.layers:
            x = values[layer.first]
            if layer.op == Op.CONV:
                x = convolve(str(len(values)), x)
            elif layer.op == Op.ADD:
                x = x + values[layer.second]
            elif layer.op == Op.CONCAT:
                x = torch.cat([x, values[layer.second]], 1)
            elif layer.op == Op.UPSAMPLE:
                x = functional.interpolate(x, scale_factor=2.0)
            else:
                x = functional.pixel_shuffle(x, 2)
            values.append(functional.relu(x, inplace=True) if layer.relu else x)
        return values[-1]

    def _convolve(self, name: str, x: torch.Tensor) -> torch.Tensor:
        conv = self.convs[name]
        bias = None if conv.bias is None else conv.bias.to(x.dtype)
        x = functional.conv2d(x, conv.weight.to(x.dtype), bias, conv.stride, conv.padding, conv.dilation)
        return self.norms[name](x) if name in self.norms else x

    def _stored(self, name: str) -> tuple[torch.Tensor, torch.Tensor]:
        """A convolution's weights and biases as the file has them."""
        weight, bias = self.convs[name].weight, self.convs[name].bias
        if name in self.norms:
            norm = self.norms[name]
            gain = norm.weight / torch.sqrt(norm.running_var + norm.eps)
            weight, bias = weight * gain[:, None, None, None], norm.bias - norm.running_mean * gain
        return weight.detach().half(), bias.detach()

    def export(self, path: pathlib.Path) -> None:
        """Writes the weights file."""
        parts = [b"FNN1", struct.pack("<2H", self.input_channels, len(self.layers))]
        for number, layer in enumerate(self.layers, 1):
            parts.append(struct.pack("<5Bx3H", layer.op, layer.relu, layer.kernel, layer.stride, layer.dilation,
                                     layer.first, layer.second, layer.channels))
            if layer.op == Op.CONV:
                weight, bias = self._stored(str(number))
                parts += [weight.permute(2, 3, 1, 0).numpy().astype("<f2").tobytes(),
                          bias.numpy().astype("<f4").tobytes()]
        path.write_bytes(b"".join(parts))

    def read(self, path: pathlib.Path) -> Stored:
        """Reads a weights file of this graph."""
        data, at, stored = path.read_bytes(), 8, {}
        for number, layer in enumerate(self.layers, 1):
            at += 12
            if layer.op == Op.CONV:
                shape = layer.kernel, layer.kernel, self.channels(layer.first), layer.channels
                kernel = np.frombuffer(data, "<f2", math.prod(shape), at).reshape(shape)
                offsets = np.frombuffer(data, "<f4", layer.channels, at + kernel.nbytes)
                at += kernel.nbytes + offsets.nbytes
                stored[str(number)] = torch.tensor(kernel).float().permute(3, 2, 0, 1), torch.tensor(offsets)
        if at != len(data):
            raise ValueError(f"{path} holds another network")
        return stored

    def load(self, stored: Stored, batch: torch.Tensor) -> None:
        """Takes on weights that were read. The batch's statistics unfold the normalisation."""
        def convolve(name: str, x: torch.Tensor) -> torch.Tensor:
            conv, (weight, bias) = self.convs[name], stored[name]
            x = functional.conv2d(x, weight, bias, conv.stride, conv.padding, conv.dilation)
            if name in self.norms:
                norm, (variance, mean) = self.norms[name], torch.var_mean(x, (0, 2, 3))
                scale = TRAINED_RMS / weight.square().mean((1, 2, 3)).sqrt().clamp(min=1e-8)
                weight = weight * scale[:, None, None, None]
                norm.running_mean.copy_((mean - bias) * scale)
                norm.running_var.copy_(variance * scale ** 2)
                norm.weight.copy_(torch.sqrt(norm.running_var + norm.eps) / scale)
                norm.bias.copy_(mean)
            else:
                conv.bias.copy_(bias)
            conv.weight.copy_(weight)
            return x

        with torch.no_grad():
            self._run(batch, convolve)

    def export_reference(self, path: pathlib.Path, height: int, width: int) -> None:
        """Writes a random input and torch's output for it under the exported weights, for neuraltest.Check.

        Each is its height, width and channels (uint32), then its values (float32, [row][column][channel]).
        """
        def convolve(name: str, x: torch.Tensor) -> torch.Tensor:
            conv, (weight, bias) = self.convs[name], self._stored(name)
            return functional.conv2d(x, weight.float(), bias, conv.stride, conv.padding, conv.dilation)

        batch = torch.rand(1, self.input_channels, height, width, generator=torch.Generator().manual_seed(0)) - 0.5
        arrays = [t[0].permute(1, 2, 0).numpy() for t in (batch, self._run(batch, convolve))]
        path.write_bytes(b"".join(struct.pack("<3I", *a.shape) + a.astype("<f4").tobytes() for a in arrays))


def fit(network: Network, loss_at: Callable[[np.random.Generator], torch.Tensor], steps: int, rate: float,
        checkpoint: pathlib.Path, minutes: float = 20) -> bool:
    """Trains with AdamW for at most `minutes`, resuming from the checkpoint, and says whether all steps are done.

    Each step's batch is drawn from a generator seeded by the step's number, so breaks change nothing.
    """
    network.to(memory_format=torch.channels_last).train()
    optimiser = torch.optim.AdamW(network.parameters(), rate, betas=(0.9, 0.98), weight_decay=0.02)
    step, start, losses = 0, time.monotonic(), []
    if checkpoint.exists():
        step, weights, moments = torch.load(checkpoint)
        network.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    while step < steps:
        for group in optimiser.param_groups:
            group["lr"] = rate * min(1, (step + 1) / 200) * (1 + math.cos(math.pi * step / steps)) / 2
        optimiser.zero_grad(set_to_none=True)
        loss = loss_at(np.random.default_rng(step))
        loss.backward()
        optimiser.step()
        losses.append(loss.item())
        step += 1
        if step % 250 == 0 or step == steps:
            partial = checkpoint.with_suffix(".partial")
            torch.save((step, network.state_dict(), optimiser.state_dict()), partial)
            partial.replace(checkpoint)
            seconds = time.monotonic() - start
            print(f"step {step}  loss {np.mean(losses[-250:]):.4f}  {seconds:.0f} s", flush=True)
            if seconds > 60 * minutes:
                break
    network.eval()
    return step == steps
