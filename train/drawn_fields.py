"""Drawn fields of objects, which teach the counting model what nuclei do not: coins, grains, colonies, and nothing."""
from typing import TypeAlias

import cv2
import numpy as np
from numpy.typing import NDArray

Image: TypeAlias = NDArray[np.float32]
Labels: TypeAlias = NDArray[np.uint16]

SIDE = 192


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def texture(rng: np.random.Generator, grain: float) -> Image:
    """Noise of unit deviation, whose features are about `grain` pixels across."""
    cells = max(2, round(SIDE / grain))
    noise = cv2.resize(rng.standard_normal((cells, cells), np.float32), (SIDE, SIDE), interpolation=cv2.INTER_CUBIC)
    return (noise - noise.mean()) / noise.std()


def relief(rng: np.random.Generator, grain: float) -> Image:
    """A texture with sharp ridges and steps, as on a coin's face."""
    height = np.tanh(texture(rng, grain) * rng.uniform(0.5, 4)) + 0.3 * texture(rng, max(1, grain / 3))
    lit = height - rng.choice([0, 1]) * np.roll(height, (1, 1), (0, 1))
    return lit / lit.std()


def gauge(rng: np.random.Generator, kind: str, x: Image, y: Image) -> Image:
    """A function that is below 1 inside a random shape of about unit radius."""
    turn = rng.uniform(0, np.pi)
    stretch = {"disc": 1, "rod": rng.uniform(1.3, 2)}.get(kind, rng.uniform(1, 1.4))
    u, v = (x * np.cos(turn) + y * np.sin(turn)) / stretch, (y * np.cos(turn) - x * np.sin(turn)) * stretch
    if kind == "polygon":
        sides = rng.integers(3, 8)
        normals = (np.arange(sides) + rng.uniform(-0.15, 0.15, sides)) * 2 * np.pi / sides
        return np.max([u * np.cos(a) + v * np.sin(a) for a in normals], 0) * 1.15
    if kind == "rod":
        return (u ** 4 + v ** 4) ** 0.25
    if kind == "blob":
        angle = np.arctan2(v, u)
        return np.hypot(u, v) * (1 + sum(rng.uniform(0, 0.3 / k) * np.cos(k * angle + rng.uniform(0, 7)) for k in (3, 4, 5)))
    return np.hypot(u, v)


def scatter(rng: np.random.Generator, radius: float) -> tuple[Labels, Image]:
    """Labels of shapes that may touch, and each pixel's gauge in its shape."""
    kind = rng.choice(["disc", "ellipse", "blob", "polygon", "rod"], p=[0.42, 0.2, 0.16, 0.12, 0.1])
    apart = rng.uniform(0.75, 1.15) if kind == "disc" else rng.uniform(0.95, 1.3)
    spread = rng.choice([0, 0.1, 0.25, 0.5])
    labels, nearest = np.zeros((SIDE, SIDE), np.uint16), np.ones((SIDE, SIDE), np.float32)
    placed = np.zeros((0, 3))
    for _ in range(2 + int(log_uniform(rng, 0.06, 1.2) * (SIDE / radius) ** 2)):
        x, y, r = *rng.uniform(0, SIDE, 2), max(2.5, radius * np.exp(spread * rng.normal()))
        if np.any(np.hypot(placed[:, 0] - x, placed[:, 1] - y) < apart * (placed[:, 2] + r)):
            continue
        placed = np.vstack([placed, [x, y, r]])
        rows, columns = (slice(max(0, int(c - 2.3 * r)), min(SIDE, int(c + 2.3 * r) + 1)) for c in (y, x))
        down, across = np.mgrid[rows, columns]
        g = gauge(rng, kind, (across - x) / r, (down - y) / r)
        labels[rows, columns][g < nearest[rows, columns]] = len(placed)
        nearest[rows, columns] = np.minimum(nearest[rows, columns], g)
    return labels, nearest


def objects(rng: np.random.Generator) -> tuple[Image, Labels]:
    radius = log_uniform(rng, 4, 32)
    labels, g = scatter(rng, radius)
    inside = (labels > 0).astype(np.float32)
    light = np.exp(-rng.uniform(0, rng.choice([0, 0.5, 1.2, 3.5]), labels.max() + 1))[labels]
    face, ground = np.ones_like(g), np.zeros_like(g)
    if rng.random() < 0.3:
        face *= 1 - rng.uniform(0.1, 0.7) * g ** 2
    if rng.random() < 0.35:
        face += rng.uniform(-0.5, 1) * np.exp(-((g - rng.uniform(0.8, 1)) / rng.uniform(0.06, 0.2)) ** 2)
    if rng.random() < 0.55:
        face += rng.uniform(0.05, 0.5) * relief(rng, max(1.5, radius * rng.uniform(0.1, 0.5)))
    if rng.random() < 0.2:
        shift = rng.integers(-1 - int(radius / 6), 2 + int(radius / 6), 2)
        ground -= rng.uniform(0.1, 0.5) * cv2.GaussianBlur(np.roll(inside * light, shift, (0, 1)), (0, 0), 1 + radius / 12)
    if rng.random() < 0.35:
        ground += rng.uniform(0, 0.15) * light.min() * texture(rng, log_uniform(rng, 1, 12))
    image = cv2.GaussianBlur(np.where(labels, light * face, ground), (0, 0), log_uniform(rng, 0.35, 0.8 + radius / 16))
    noise = light.min() * log_uniform(rng, 0.005, 0.25)
    return image + noise * np.sqrt(1 + rng.uniform(0, 3) * np.abs(image) / light.min() ** 0.5) * texture(rng, 1), labels


def blank(rng: np.random.Generator) -> tuple[Image, Labels]:
    image = texture(rng, rng.choice([1, 1, 1.5, 2]))
    if rng.random() < 0.5:
        image += log_uniform(rng, 0.3, 30) * texture(rng, rng.uniform(60, 120))
    if rng.random() < 0.3:
        image = np.round(image * rng.uniform(0.3, 1))
    return image, np.zeros((SIDE, SIDE), np.uint16)
