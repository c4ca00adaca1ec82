"""Train the model that finds every object in a field, and write its weights.

    nuclei.py DATA CHECKPOINT

DATA holds NAME.png or NAME.jpg, and its 16-bit labels NAME.0.png. Every tenth field is held out, for choosing thresholds.
A run stops after 20 minutes; run it again until it writes the weights.

For each pixel the model gives the log odds of being inside an object, the log odds of its depth there (0 at the
outline, 1 in the middle), and the object's size, as log2(diameter / 24 px).
"""
import argparse
import dataclasses
import pathlib

import cv2
import numpy as np
import torch
from torch.nn import functional

import drawn_fields
from drawn_fields import Image, Labels, log_uniform
from network import Network, fit
from precision import FASTEST

STEPS = 44000
BATCH = 12
CROP = 80
RATE = 4e-3
PACKAGE = pathlib.Path(__file__).resolve().parent.parent / "contour/internal/instance"


def build() -> Network:
    """A U-Net of five levels, whose finest is reached only by the pixel shuffle."""
    net = Network(3)
    half = net.conv(net.INPUT, 32, stride=2)
    quarter = net.conv(net.conv(half, 48, stride=2), 48)
    eighth = net.conv(net.conv(quarter, 64, stride=2), 64)
    x = net.conv(net.conv(eighth, 64, stride=2), 64)
    for skip, channels in (eighth, 48), (quarter, 32), (half, 32):
        x = net.conv(net.add(net.upsample(x), skip), channels)
    net.shuffle(net.conv(x, 12, kernel=1, relu=False, norm=False))
    return net


def normalised(image: Image) -> Image:
    centred = image - np.median(image[::2, ::2])
    return (centred / max(float(np.quantile(np.abs(centred[::2, ::2]), 0.998)), 1e-6)).astype(np.float32)


def features(v: Image) -> Image:
    """The model's input: the value, the value with dim objects lifted, and the local contrast."""
    detail = v - cv2.blur(v, (25, 25), borderType=cv2.BORDER_REFLECT)
    contrast = detail / (2 * cv2.blur(np.abs(detail), (25, 25), borderType=cv2.BORDER_REFLECT) + 0.02)
    return cv2.merge([np.clip(v, -3, 3), v / (np.abs(v) + 0.1), np.clip(contrast, -3, 3)])


@dataclasses.dataclass
class Field:
    image: Image
    labels: Labels

    def __post_init__(self) -> None:
        self.image = normalised(self.image)
        self.diameters = 2 * np.sqrt(np.maximum(np.bincount(self.labels.ravel()), 1) / np.pi)
        self.diameter = float(np.median(self.diameters[1:])) if self.labels.any() else 24.0
        self.inside = np.flatnonzero(self.labels)[::7]
        self.halved = cv2.blur(self.image, (3, 3))


def pictures(folder: pathlib.Path) -> list[pathlib.Path]:
    return sorted(path for path in folder.iterdir() if len(path.suffixes) == 1)


def load(folder: pathlib.Path) -> list[list[Field]]:
    """The fluorescent fields, and the rarer stained and bright-field ones."""
    kinds: list[list[Field]] = [[], []]
    for number, path in enumerate(pictures(folder)):
        if number % 10:
            grey = cv2.imread(str(path)).astype(np.float32).mean(2)
            labels = cv2.imread(str(path.with_suffix(".0.png")), cv2.IMREAD_UNCHANGED).astype(np.uint16)
            kinds[int(np.median(grey) > 100)].append(Field(grey, labels))
    return kinds


def crop(rng: np.random.Generator, field: Field) -> tuple[Image, Labels, float]:
    """A turned and rescaled piece of the field, and its scale."""
    draw = rng.random()
    if draw < 0.45:
        scale = 1.0
    elif draw < 0.9:
        scale = float(np.clip(log_uniform(rng, 14, 44) / field.diameter, 0.4, 2.5))
    else:
        scale = float(np.clip(log_uniform(rng, 3, 130) / field.diameter, 0.2, 5))
    turn = np.pi / 2 * rng.integers(4) if scale == 1 else rng.uniform(0, 2 * np.pi)
    stretch = 1 if scale == 1 else log_uniform(rng, 0.87, 1.15)
    axes = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    axes *= np.array([stretch, rng.choice([-1, 1]) / stretch]) / scale
    size = np.array(field.labels.shape[::-1])
    centre = rng.uniform(0, size)
    if len(field.inside) and rng.random() < 0.75:
        centre = np.array(divmod(rng.choice(field.inside), size[0])[::-1]) + rng.uniform(-24, 24, 2) / scale
    margin = np.minimum(CROP / 2 / scale, size / 2)
    warp = np.c_[axes, np.round(np.clip(centre, margin, size - margin) - axes @ [CROP / 2, CROP / 2])]
    image, labels = (cv2.warpAffine(a, warp, (CROP, CROP), flags=how | cv2.WARP_INVERSE_MAP, borderMode=cv2.BORDER_REFLECT)
                     for a, how in ((field.halved if scale < 0.55 else field.image, cv2.INTER_LINEAR),
                                    (field.labels, cv2.INTER_NEAREST)))
    return image, labels, scale


def relit(rng: np.random.Generator, v: Image, inverted: float) -> Image:
    """The crop under other light and noise; it is inverted with the given chance."""
    def smooth() -> Image:
        return cv2.resize(rng.standard_normal((2, 2), np.float32), (2 * CROP, 2 * CROP))[CROP // 2:-CROP // 2, CROP // 2:-CROP // 2]

    v = v * log_uniform(rng, 0.55, 1.6) * (log_uniform(rng, 0.12, 1) if rng.random() < 0.15 else 1)
    if rng.random() < 0.25:
        v = v * np.exp(0.4 * smooth()) + log_uniform(rng, 0.05, 0.8) * float(np.abs(v).max()) * smooth()
    if rng.random() < 0.2:
        v = v + log_uniform(rng, 0.01, 0.15) * float(np.abs(v).max()) * rng.standard_normal(v.shape, np.float32)
    return (-v if rng.random() < inverted else v) + rng.normal(0, 0.01)


def targets(labels: Labels, diameters: Image) -> Image:
    """Inside, depth and size, and the weight of each pixel in the loss."""
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    inside = labels > 0
    core = (cv2.erode(labels, cross) == cv2.dilate(labels, cross)) & inside
    depth = (np.minimum(cv2.distanceTransform(core.view(np.uint8), cv2.DIST_L2, 5), CROP) + 0.5) * inside
    peaks = (depth == cv2.dilate(depth, cross)) & inside
    deepest = np.full(len(diameters), 1.5, np.float32)
    np.maximum.at(deepest, labels[peaks], depth[peaks])
    # Small objects count as much as large ones do, and most mistakes are made where two meet.
    weight = np.clip(24 / diameters, 0.7, 2).astype(np.float32)
    weight[0] = 1
    square = np.ones((5, 5), np.uint8)
    seam = cv2.dilate(labels, square) - np.uint16(1) > cv2.erode(labels - np.uint16(1), square)
    size = np.log2(diameters / 24).astype(np.float32)
    return cv2.merge([inside.astype(np.float32), np.minimum(depth / deepest[labels], 1), size[labels],
                      weight[labels] * (1 + 2 * seam.astype(np.float32))])


def loss_of(out: torch.Tensor, want: torch.Tensor) -> torch.Tensor:
    inside, depth, size, weight = want.unbind(1)
    return (functional.binary_cross_entropy_with_logits(out[:, 0], inside, weight)
            + 3 * functional.binary_cross_entropy_with_logits(out[:, 1], depth, weight)
            + 0.15 * (inside * (out[:, 2] - size).abs()).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=pathlib.Path)
    parser.add_argument("checkpoint", type=pathlib.Path)
    args = parser.parse_args()
    torch.manual_seed(0)
    torch.set_num_threads(1)
    cv2.setNumThreads(0)
    rng = np.random.default_rng(0)
    kinds = load(args.data) + [[Field(*drawn_fields.objects(rng)) for _ in range(900)],
                               [Field(*drawn_fields.blank(rng)) for _ in range(80)]]
    shares, inverted = [0.5, 0.24, 0.23, 0.03], [0.12, 0.12, 0.45, 0.5]
    net = build()

    def loss_at(rng: np.random.Generator) -> torch.Tensor:
        inputs, wanted = [], []
        for kind in rng.choice(len(kinds), BATCH, p=shares):
            field = kinds[kind][rng.integers(len(kinds[kind]))]
            image, labels, scale = crop(rng, field)
            inputs.append(features(relit(rng, image, inverted[kind]).astype(np.float32)))
            wanted.append(targets(labels, field.diameters * scale))
        batch, want = (torch.from_numpy(np.stack(a)).permute(0, 3, 1, 2) for a in (inputs, wanted))
        return loss_of(net(batch.to(FASTEST)).float().contiguous(), want.contiguous())

    if fit(net, loss_at, STEPS, RATE, args.checkpoint):
        net.export(PACKAGE / "nuclei.weights")
        net.export_reference(PACKAGE / "testdata/nuclei.reference", 32, 48)


if __name__ == "__main__":
    main()
