"""Scenes for the click model: a picture, the mask of one object in it, and what is known of its other boundaries."""
import dataclasses
import json
import pathlib
import zlib
from typing import Optional

import cv2
import numpy as np

from drawn_scenes import Bytes, Floats, drawn_scene, log_uniform, over

# The share of each kind of scene.
SHARES = {"objects": 0.43, "regions": 0.28, "pasted": 0.08, "drawn": 0.18, "nuclei": 0.03}
LONG_SIDE = 400
# The share of photographed objects that are given a shadow.
SHADOWED = 0.22


@dataclasses.dataclass
class Scene:
    picture: Bytes
    truth: Bytes
    regions: Optional[Bytes] = None  # a partition of the whole picture


def held_out(image: str) -> bool:
    """One photograph in twelve is kept from training, to fit the constants on. Objects that share one stay together."""
    return zlib.crc32(pathlib.Path(image).stem.split("-")[0].encode()) % 12 == 0


def object_among(rng: np.random.Generator, regions: Bytes) -> Bytes:
    """Regions that keep off the picture's edge, joined where they touch, are mostly whole things. Or it is one region."""
    rim = np.bincount(np.r_[regions[0], regions[-1], regions[:, 0], regions[:, -1]], minlength=256)
    area = np.bincount(regions[::2, ::2].ravel(), minlength=256) * 4
    inner = rim < np.sqrt(area) * rng.uniform(0.1, 0.9)
    inner[np.intersect1d(regions[:, 0], regions[:, -1])] = False  # a band of ground or sky
    if rng.random() < 0.7:
        _, regions, stats, _ = cv2.connectedComponentsWithStats(inner[regions].astype(np.uint8), connectivity=4)
        area = np.r_[0, stats[1:, cv2.CC_STAT_AREA]]
    else:
        area = area * (rim < np.sqrt(area) * 1.6)
    chance = area * (area > 0.006 * regions.size) * (area < 0.6 * regions.size)
    if not chance.any():
        return np.zeros(regions.shape, np.uint8)
    return np.asarray((regions == rng.choice(len(chance), p=chance / chance.sum())) * np.uint8(255))


class Scenes:
    """Draws scenes from a folder whose index.json lists objects, regions and nuclei."""

    def __init__(self, folder: pathlib.Path, holdout: bool = False) -> None:
        self.files: dict[str, list[list[pathlib.Path]]] = {}
        self.cache: dict[pathlib.Path, Bytes] = {}
        for entry in json.loads((folder / "index.json").read_text()):
            if held_out(entry["image"]) == holdout:
                self.files.setdefault(entry["kind"], []).append([folder / f for f in (entry["image"], *entry["labels"])])

    def read(self, path: pathlib.Path, colour: bool) -> Bytes:
        if path not in self.cache:
            pixels = cv2.imread(str(path), cv2.IMREAD_COLOR if colour else cv2.IMREAD_UNCHANGED)
            self.cache[path] = cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB) if colour else pixels.astype(np.uint8)
        return self.cache[path]

    def real(self, rng: np.random.Generator, kind: str, index: Optional[int] = None) -> Scene:
        """A scene as people labelled it. Its mask may be empty."""
        image, *labels = self.files[kind][rng.integers(len(self.files[kind])) if index is None else index]
        picture, truth = self.read(image, True), self.read(labels[rng.integers(len(labels))], False)
        if kind == "regions":
            return Scene(picture, object_among(rng, truth), truth)
        if kind == "nuclei":
            return Scene(picture, (truth == rng.integers(1, max(2, int(truth.max()) + 1))) * np.uint8(255), truth)
        return Scene(picture, (truth > 0) * np.uint8(255))

    def pasted(self, rng: np.random.Generator) -> Scene:
        """One scene's object, cut out and laid on another picture."""
        thing = warped(rng, self.real(rng, rng.choice(["objects", "regions"])))
        ground = self.real(rng, rng.choice(["objects", "regions"])).picture
        picture = cv2.resize(ground, thing.truth.shape[::-1]).astype(np.float32)
        over(picture, thing.picture.astype(np.float32), thing.truth, rng.uniform(0.4, 1))
        return Scene(picture.astype(np.uint8), thing.truth)

    def draw(self, rng: np.random.Generator) -> Scene:
        kind = rng.choice(list(SHARES), p=list(SHARES.values()))
        while True:
            if kind == "drawn":
                picture, truth = drawn_scene(rng)
                scene = Scene(np.clip(picture, 0, 255).astype(np.uint8), truth)
            else:
                scene = self.pasted(rng) if kind == "pasted" else warped(rng, self.real(rng, kind))
            scene.truth = (scene.truth > 127).astype(np.uint8)
            if 40 < cv2.countNonZero(scene.truth) < 0.9 * scene.truth.size:
                if kind not in ("drawn", "nuclei") and rng.random() < SHADOWED:
                    scene.picture = shadowed(rng, scene)
                scene.picture = recoloured(rng, scene.picture, 0.35 if kind == "drawn" else 0.08)
                return scene


def warped(rng: np.random.Generator, scene: Scene) -> Scene:
    """Mirrors, turns a little, stretches and crops, keeping the object in view."""
    h, w = scene.truth.shape
    x, y, dx, dy = cv2.boundingRect(scene.truth)
    keep = np.minimum(rng.uniform(0, 1, 4) * 0.6 * (rng.random() < 0.6), 1)
    left, top = x * keep[0], y * keep[1]
    right, bottom = w - (w - x - dx) * keep[2], h - (h - y - dy) * keep[3]
    scale = min(1, LONG_SIDE / max(right - left, bottom - top)) * log_uniform(rng, 0.85, 1.15)
    stretch, angle = log_uniform(rng, 0.85, 1.18), rng.normal(0, 0.15) * (rng.random() < 0.6)
    size = np.array([(right - left) * scale * stretch, (bottom - top) * scale / stretch]).astype(int) + 1
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    linear = np.diag([rng.choice([-1, 1]) * stretch, 1 / stretch]) @ turn * scale
    if rng.random() < 0.12:
        linear, size = linear[::-1], size[::-1]
    matrix = np.c_[linear, (size - 1) / 2 - linear @ [(left + right - 1) / 2, (top + bottom - 1) / 2]]

    def warp(pixels: Bytes, how: int) -> Bytes:
        return np.asarray(cv2.warpAffine(pixels, matrix, size.tolist(), flags=how, borderMode=cv2.BORDER_REPLICATE))
    regions = None if scene.regions is None else warp(scene.regions, cv2.INTER_NEAREST)
    return Scene(warp(scene.picture, cv2.INTER_LINEAR), warp(scene.truth, cv2.INTER_LINEAR), regions)


def shadowed(rng: np.random.Generator, scene: Scene) -> Bytes:
    """Darkens the ground under a shifted, sheared and blurred copy of the object, mostly below it."""
    x, y, w, h = cv2.boundingRect(scene.truth)
    size, middle = np.sqrt(cv2.countNonZero(scene.truth)), np.array([x + w / 2, y + h / 2])
    angle, linear = rng.normal(np.pi / 2, 1), np.eye(2) + rng.normal(0, 0.07, (2, 2))
    shift = size * log_uniform(rng, 0.04, 0.3) * np.array([np.cos(angle), np.sin(angle)])
    cast = cv2.warpAffine(scene.truth.astype(np.float32), np.c_[linear, middle + shift - linear @ middle], scene.truth.shape[::-1])
    cast = cv2.GaussianBlur(cast, (0, 0), 0.5 + size * log_uniform(rng, 0.004, 0.05))
    ground = 1 - cv2.GaussianBlur(scene.truth.astype(np.float32), (0, 0), 0.6)
    return np.asarray(scene.picture * (1 - rng.uniform(0.35, 0.92) * cast * ground)[..., None], np.uint8)


def recoloured(rng: np.random.Generator, picture: Bytes, grey: float) -> Bytes:
    """Changes saturation, hue and tone. By the chance `grey`, no colour is left."""
    luma: Floats = np.full((3, 3), 1 / 3, np.float32)
    mix = luma + log_uniform(rng, 0.6, 1.5) * (np.eye(3) - luma) + rng.normal(0, 0.05, (3, 3))
    if rng.random() < 0.15:
        mix = mix[rng.permutation(3)]
    tone = 255 * (np.arange(256) / 255) ** log_uniform(rng, 0.65, 1.5)
    mixed = cv2.transform(picture, luma if rng.random() < grey else mix * 0.92)
    return np.asarray(cv2.LUT(mixed, np.round(tone).astype(np.uint8)))
