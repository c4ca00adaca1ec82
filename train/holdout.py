"""Writes the scenes that the click model was not trained on, for contour/internal/simulate/fit.

    holdout.py DATA OUT

Each is NAME.png with its mask, NAME.truth.png.
"""
import argparse
import pathlib

import cv2
import numpy as np

from drawn_scenes import drawn_scene
from scenes import Scene, Scenes

DRAWN = 14


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=pathlib.Path)
    parser.add_argument("out", type=pathlib.Path)
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    scenes, rng, chosen = Scenes(args.data, holdout=True), np.random.default_rng(0), {}
    for kind in ("objects", "regions"):
        for index in range(len(scenes.files[kind])):
            # Of a few draws, the largest is the likeliest to be a whole thing.
            chosen[f"{kind}-{index}"] = max((scenes.real(rng, kind, index) for _ in range(3)), key=lambda s: s.truth.sum())
    for index in range(DRAWN):
        picture, truth = drawn_scene(rng)
        chosen[f"drawn-{index}"] = Scene(np.clip(picture, 0, 255).astype(np.uint8), truth)
    for name, scene in chosen.items():
        if np.count_nonzero(scene.truth > 127) > 400:
            cv2.imwrite(str(args.out / f"{name}.png"), scene.picture[..., ::-1])
            cv2.imwrite(str(args.out / f"{name}.truth.png"), (scene.truth > 127) * np.uint8(255))


if __name__ == "__main__":
    main()
