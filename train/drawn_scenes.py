"""Drawn scenes of one object, for the click model: plain, textured, soft-edged and thin things, under uneven light."""
from typing import TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float32]
Bytes: TypeAlias = NDArray[np.uint8]


def noise(rng: np.random.Generator, h: int, w: int, grain: float) -> Floats:
    """Smooth noise of about unit spread, with features of the given size."""
    coarse = rng.standard_normal((int(h / grain) + 2, int(w / grain) + 2), dtype=np.float32)
    return np.asarray(cv2.resize(coarse, (w, h), interpolation=cv2.INTER_CUBIC))


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def blob(rng: np.random.Generator, mask: Bytes, centre: NDArray[np.float64], radius: float, value: int = 255) -> None:
    """Paints an ellipse, a polygon or a lumpy shape."""
    kind = rng.random()
    corners = int(rng.integers(3, 8)) if kind < 0.25 else 96
    angle = np.linspace(0, 2 * np.pi, corners, endpoint=False) + np.pi / 4
    lumps = np.ones(corners)
    if kind > 0.55:
        rough = rng.uniform(0.05, 0.3)
        for k in range(2, 14):
            lumps += rough * rng.normal() / k * np.cos(k * angle + rng.uniform(0, 2 * np.pi))
    aspect = 1.0 if rng.random() < 0.4 else log_uniform(rng, 1, 2)
    points = radius * np.maximum(lumps, 0.25) * (np.cos(angle) * aspect + 1j * np.sin(angle) / aspect)
    points = points * np.exp(1j * rng.uniform(0, 2 * np.pi) * (rng.random() < 0.7))
    cv2.fillPoly(mask, [((np.c_[points.real, points.imag] + centre) * 16).astype(np.int32)], value, cv2.LINE_AA, 4)


def limb(rng: np.random.Generator, mask: Bytes, centre: NDArray[np.float64], radius: float) -> None:
    """Paints a stem, a leg or a handle that leaves the middle of a blob."""
    t = np.linspace(0, 1, 40)
    heading = rng.uniform(0, 2 * np.pi) + rng.uniform(0, 0.9) * np.sin(rng.uniform(0, 7) * t + rng.uniform(0, 6))
    path = np.cumsum(np.c_[np.cos(heading), np.sin(heading)], 0) * radius * rng.uniform(1.6, 6.5) / len(t) + centre
    width = max(2, int(radius * log_uniform(rng, 0.05, 0.6)))
    cv2.polylines(mask, [(path * 16).astype(np.int32)], False, 255, width, cv2.LINE_AA, 4)


def surface(rng: np.random.Generator, h: int, w: int, colour: NDArray[np.float64], busy: float) -> Floats:
    """A colour with, by the chance `busy`, blotches or grain."""
    out = np.empty((h, w, 3), np.float32)
    out[:] = colour
    for low, high in ((1.2, 5), (6, 60)):
        if rng.random() < busy:
            gain = log_uniform(rng, 3, 35) * (1 + 0.25 * rng.standard_normal(3, dtype=np.float32))
            out += noise(rng, h, w, log_uniform(rng, low, high))[..., None] * gain
    return out


def over(picture: Floats, layer: Floats, mask: Bytes, blur: float) -> None:
    alpha = cv2.GaussianBlur(mask, (0, 0), blur).astype(np.float32) / 255
    picture[:] = cv2.blendLinear(layer, picture, alpha, 1 - alpha)


def drawn_scene(rng: np.random.Generator) -> tuple[Floats, Bytes]:
    """A picture with values from 0 to 255, and its object's mask."""
    h, w = (int(n) for n in rng.integers(130, 330, 2))
    size = np.array([w, h])
    soft = rng.random() < 0.3
    radius = min(h, w) * (rng.uniform(0.15, 0.5) if soft else log_uniform(rng, 0.04, 0.4))
    centre = size * (rng.uniform(0.35, 0.65, 2) if soft else rng.uniform(0.12, 0.88, 2))
    ground = np.clip(rng.uniform(20, 235) + rng.normal(0, 30, 3), 0, 255)
    colour = np.clip(ground + rng.choice([-1, 1]) * log_uniform(rng, 20, 150) + rng.normal(0, 25, 3), 0, 255)
    picture = surface(rng, h, w, ground, 0.3)
    inner = surface(rng, h, w, colour, 0.7 if soft else 0.3)
    if not soft and rng.random() < 0.18:  # told from the ground by its texture alone
        inner = surface(rng, h, w, ground, 0) + noise(rng, h, w, rng.uniform(1.5, 5))[..., None] * rng.uniform(20, 45)
    blur = radius * rng.uniform(0.02, 0.16) if soft else log_uniform(rng, 0.3, 1.5)

    others = np.zeros((h, w), np.uint8)
    for _ in range(0 if soft else int(rng.choice([0, 0, 1, 2]))):
        others[:] = 0
        for _ in range(rng.choice([1, 1, 3, 12])):
            other, turn = radius * rng.uniform(0.5, 1.2), rng.uniform(0, 2 * np.pi)
            apart = (radius + other) * (rng.uniform(0.8, 1) if rng.random() < 0.4 else rng.uniform(1.2, 4))
            blob(rng, others, centre + apart * np.array([np.cos(turn), np.sin(turn)]), other)
        over(picture, inner if rng.random() < 0.5 else surface(rng, h, w, rng.uniform(0, 255, 3), 0.3), others, blur)

    truth = np.zeros((h, w), np.uint8)
    blob(rng, truth, centre, radius)
    if soft:
        shade = cv2.GaussianBlur(truth, (0, 0), blur) + 18 * noise(rng, h, w, radius / 6)
        near = cv2.dilate(truth, np.ones((int(blur) * 2 + 1,) * 2)) > 0
        truth = np.where(near & (shade > 128), 255, 0).astype(np.uint8)
        if rng.random() < 0.6:  # a core of a stronger colour is still part of it
            core = np.zeros_like(truth)
            blob(rng, core, centre + rng.normal(0, radius / 6, 2), radius * rng.uniform(0.3, 0.7))
            over(inner, inner + (colour - ground).astype(np.float32) * rng.uniform(0.2, 1), core, blur)
    else:
        if rng.random() < 0.45:
            limbs = np.zeros_like(truth)
            for _ in range(rng.choice([1, 1, 1, 2, 4])):
                limb(rng, limbs, centre, radius)
            if rng.random() < 0.3:
                over(inner, surface(rng, h, w, rng.uniform(0, 255, 3), 0.2), limbs & ~truth, 0.4)
            truth = np.maximum(truth, limbs)
        if rng.random() < 0.08:  # a second part
            blob(rng, truth, centre + radius * rng.uniform(1.5, 2.5) * rng.choice([-1, 1], 2) * [1, 0.5], radius * 0.6)
        if rng.random() < 0.15:
            blob(rng, truth, centre + rng.normal(0, radius / 6, 2), radius * rng.uniform(0.2, 0.5), 0)
    over(picture, inner, truth, blur)
    if soft and rng.random() < 0.6:  # people differ on which level of a soft edge is the boundary
        truth = ((cv2.GaussianBlur(truth, (0, 0), blur) > rng.uniform(35, 210)) * 255).astype(np.uint8)

    if rng.random() < 0.5:
        y, x = np.ogrid[:h, :w]
        lamp, reach = size * rng.uniform(0.1, 0.9, 2), max(h, w) * rng.uniform(0.5, 1.5)
        picture *= np.exp(-((x - lamp[0]) ** 2 + (y - lamp[1]) ** 2) / reach ** 2).astype(np.float32)[..., None]
    picture += rng.standard_normal(picture.shape, dtype=np.float32) * log_uniform(rng, 0.5, 12)
    return picture, truth
