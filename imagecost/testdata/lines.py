"""Draw the scenes that the constants of imagecost.Lines were chosen on, and score a binary on them.

    go build ./cmd/segment && python3 imagecost/testdata/lines.py FOLDER [./segment [flags...]]

Run it in the repository's root. It needs NumPy, SciPy and Pillow. The scenes are
drawn trees of arteries and veins, drawn cracks, and the built-in retina with noise
added, whose routes in retina.txt are model-labelled. A path is right if nine tenths
of it lie within 4 pixels of the true line, and nine tenths of that within 4 of it.
"""
import json
import pathlib
import subprocess
import sys
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
from scipy.spatial import cKDTree

Array = NDArray[np.float64]
Scene = tuple[Array, list[Array]]
SIDE = 440


def texture(rng: np.random.Generator, shape: tuple[int, ...], sigma: float) -> Array:
    noise: Array = ndimage.gaussian_filter(rng.normal(size=shape), sigma)
    return noise / noise.std()


def walk(rng: np.random.Generator, start: Array, headings: Array, wander: list[tuple[float, float]]) -> Array:
    """Steps of a pixel, whose headings stray by so many radians over so many pixels."""
    angle = headings + sum(size * texture(rng, (4000,), span)[:len(headings)] for size, span in wander)
    line: Array = start + np.cumsum(np.c_[np.cos(angle), np.sin(angle)], axis=0)
    return line


def darkening(shape: tuple[int, int], line: Array, widths: Array, depths: Array) -> Array:
    pixels = np.indices(shape)[::-1].reshape(2, -1).T
    off, nearest = cKDTree(line).query(pixels, distance_upper_bound=9)
    nearest = np.minimum(nearest, len(line) - 1)
    shade: Array = depths[nearest] * 0.5 ** ((2 * np.minimum(off, 99) / widths[nearest]) ** 2.5)
    return shade.reshape(shape)


def tree(rng: np.random.Generator, trunks: list[Array], width: float) -> list[tuple[Array, Array, int]]:
    """Each branch's route from the root, its widths, and where its own part begins. A tree never meets itself."""
    branches: list[tuple[Array, Array, int]] = []
    waiting = [(np.array([[30, SIDE / 2 + 50 * arc[0]]]) + rng.normal(0, 5, 2), arc, width) for arc in trunks]
    while waiting:
        before, headings, wide = waiting.pop(0)
        line = walk(rng, before[-1], headings, [(0.22, 14), (0.35 / wide, 3.5)])
        free = ((line > 8) & (line < SIDE - 8)).all(axis=1)
        if branches:
            free[18:] &= cKDTree(np.concatenate([b[0] for b in branches])).query(line[18:])[0] > 9
        line = line[:np.argmin(np.r_[free, False])]
        if len(line) < 30:
            continue
        widths = np.linspace(wide, max(1.5, 0.45 * wide), len(line))
        branches.append((np.r_[before, line], widths, len(before)))
        for at in np.cumsum(rng.integers(25, 80, 12)):
            if at < len(line) - 15 and widths[at] > 1.9:
                dx, dy = line[at + 4] - line[at - 4]
                heading = np.arctan2(dy, dx) + rng.choice([-1, 1]) * rng.uniform(0.5, 1.5)
                waiting.append((np.r_[before, line[:at]], np.full(rng.integers(50, 170), heading),
                                max(1.6, widths[at] * rng.uniform(0.45, 0.8))))
    return branches


def vessels(rng: np.random.Generator) -> Scene:
    shape, routes = (SIDE, SIDE), []
    shade = np.zeros(shape)
    for width, depth in (6.0, 0.034), (4.8, 0.025):
        arcs = [sign * (rng.uniform(1, 1.4) * np.exp(-np.arange(480) / 130) - 0.1) for sign in (-1, 1)]
        branches = tree(rng, arcs, width)
        for route, widths, first in branches:
            depths = depth * widths * (1 + 0.2 * texture(rng, (4000,), 6)[:len(widths)])
            shade = np.maximum(shade, darkening(shape, route[first:], widths, depths))
        long = [route for route, _, _ in branches if len(route) > 140]
        routes += [long[k][15:] for k in rng.permutation(len(long))[:5]]
    light = 110 + 10 * texture(rng, shape, 50) + 1.5 * texture(rng, shape, 5) + texture(rng, shape, 1.5)
    return light * (1 - shade) + rng.uniform(1, 2.2) * texture(rng, shape, 0.5), routes


def cracks(rng: np.random.Generator) -> Scene:
    shape, routes = (320, 480), []
    shade = np.zeros(shape)
    for y in 90, 230:
        line = walk(rng, np.array([8, y]), np.zeros(600), [(0.35, 18), (0.5, 3.5), (0.3, 1)])
        line = line[:np.argmin(np.r_[((line > 4) & (line < [475, 315])).all(axis=1), False])]
        depths = rng.uniform(0.13, 0.25) * np.clip(1 + 0.6 * texture(rng, (4000,), 7)[:len(line)], 0, 2)
        shade = np.maximum(shade, darkening(shape, line, rng.uniform(1.6, 3) * np.ones(len(line)), depths))
        routes += [line] if len(line) > 120 else []
    light = 130 + 8 * texture(rng, shape, 40) + 3 * texture(rng, shape, 3)
    return light * (1 - shade) + rng.uniform(6, 11) * texture(rng, shape, 0.7), routes


def retina(rng: np.random.Generator, side: int, noise: float) -> Scene:
    picture = np.array(Image.open("samples/retina.jpg").resize((side, side), Image.Resampling.LANCZOS), float)
    routes: list[Array] = []
    for row in pathlib.Path(__file__).with_name("retina.txt").read_text().splitlines()[2:]:
        points = (np.array([pair.split(",") for pair in row.split()], float) + 0.5) * side / 1092 - 0.5
        joins = [r[:k] for r in routes for k in np.flatnonzero((r == points[0]).all(axis=1))]
        routes.append(np.concatenate([*joins[:1], points]))
    return picture + noise * texture(rng, (side, side), 0.5)[..., None] * (picture[..., :1] > 30), routes


def scenes() -> Iterator[tuple[str, Scene]]:
    rng = np.random.default_rng(1)
    yield from (("vessels", vessels(rng)) for _ in range(10))
    yield from (("cracks", cracks(rng)) for _ in range(20))
    yield from (("retina", retina(rng, side, noise)) for side, noise in ((580, 1), (580, 2.5), (480, 1.8)))


def is_right(found: Array, truth: Array) -> bool:
    def dense(line: Array) -> Array:
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]
        return np.stack([np.interp(np.arange(0, along[-1] + 0.5), along, c) for c in line.T], 1)
    a, b = dense(found), dense(truth)
    return all((cKDTree(y).query(x)[0] <= 4).mean() >= 0.9 for x, y in ((a, b), (b, a)))


def main(folder: pathlib.Path, command: list[str]) -> None:
    folder.mkdir(exist_ok=True)
    cases = []
    right: dict[str, list[bool]] = {}
    for k, (suite, (picture, routes)) in enumerate(scenes()):
        path = folder / f"{suite}{k}.png"
        Image.fromarray(np.clip(picture + 0.5, 0, 255).astype(np.uint8)).save(path)
        cases += [{"suite": suite, "image": path.name, "line": route.round(1).tolist()} for route in routes]
        for route in routes if command else []:
            ends = ["--from", "{:.0f},{:.0f}".format(*route[0]), "--to", "{:.0f},{:.0f}".format(*route[-1])]
            out = subprocess.check_output([command[0], "distance", path, "--follow", "dark", *ends, "--json", "-", *command[1:]])
            right.setdefault(suite, []).append(is_right(np.array(json.loads(out)["paths"][0]["points"]), route))
    (folder / "paths.json").write_text(json.dumps(cases))
    for suite, verdicts in right.items():
        print(f"{suite:8} {sum(verdicts)} of {len(verdicts)} right")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(pathlib.Path(sys.argv[1]), sys.argv[2:])
