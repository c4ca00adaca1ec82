"""Batches for the click model, from the users that contour/internal/simulate/episodes plays."""
import concurrent.futures
import fcntl
import struct
import subprocess

import cv2
import numpy as np
from numpy.typing import NDArray

from drawn_scenes import Bytes, Floats
from scenes import Scene, Scenes

SIDE, PLANES = 128, 16
USERS = 120
# Queries take time to make, so some are seen again, mirrored, while they are among the newest.
FRESH, REPLAYED, MEMORY = 8, 4, 2400


def borders(labels: Bytes) -> Bytes:
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    return np.asarray((cv2.morphologyEx(labels, cv2.MORPH_GRADIENT, cross) > 0) * np.uint8(255))


def target_of(scene: Scene, window: tuple[slice, slice]) -> Bytes:
    """The object, the boundaries, and where the boundaries are known, each from 0 to 255."""
    truth = scene.truth[window] * np.uint8(255)
    truth = cv2.resize(truth, (SIDE, SIDE), interpolation=cv2.INTER_AREA if min(truth.shape) > SIDE else cv2.INTER_LINEAR)
    if scene.regions is None:
        edges = borders(truth >> 7)
        return np.stack([truth, edges, np.maximum(cv2.dilate(edges, np.ones((9, 9))), 12)])
    edges = borders(cv2.resize(scene.regions[window], (SIDE, SIDE), interpolation=cv2.INTER_NEAREST_EXACT))
    return np.stack([truth, edges, np.full_like(truth, 255)])


class Episodes:
    """Each user's waiting query, and the last ones that were answered. Inputs are the bits of bfloat16."""

    def __init__(self, command: list[str], scenes: Scenes, seed: int) -> None:
        self.users = subprocess.Popen([*command, f"-seed={seed}"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        for pipe in (self.users.stdin, self.users.stdout):
            assert pipe
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
        self.scenes, self.rng = scenes, np.random.default_rng(seed)
        self.scene: dict[int, Scene] = {}
        self.inputs = np.zeros((USERS + MEMORY, SIDE, SIDE, PLANES), np.int16)
        self.targets = np.zeros((USERS + MEMORY, 3, SIDE, SIDE), np.uint8)
        self.asked: list[int] = []
        self.answered = 0
        # The users move on while the network takes its step.
        self.worker = concurrent.futures.ThreadPoolExecutor(1)
        self.moving = self.worker.submit(self.start_all)

    def waiting(self) -> NDArray[np.int16]:
        """Every user's present query."""
        self.moving.result()
        return self.inputs[:USERS]

    def batch(self) -> tuple[NDArray[np.int16], Bytes]:
        self.moving.result()
        self.asked = self.rng.choice(USERS, FRESH, replace=False).tolist()
        inputs, targets = [self.inputs[k] for k in self.asked], [self.targets[k] for k in self.asked]
        for k in self.rng.integers(0, min(self.answered, MEMORY), REPLAYED) + USERS if self.answered else []:
            down = -1 if self.rng.random() < 0.15 else 1
            inputs.append(self.inputs[k, ::down, ::-1])
            targets.append(self.targets[k, :, ::down, ::-1])
        batch = np.stack(inputs)
        for replayed in batch[FRESH:]:
            for plane in np.flatnonzero(self.rng.random(3) < [0.06, 0.25, 0.25]):
                replayed[..., plane] ^= np.int16(-0x8000)  # the opposite colour
        return batch, np.stack(targets)

    def answer(self, odds: Floats) -> None:
        """Gives the users the network's answers to the last batch."""
        self.moving = self.worker.submit(self.move_on, odds)

    def move_on(self, odds: Floats) -> None:
        for user, answer in zip(self.asked, odds):
            place = USERS + self.answered % MEMORY
            self.inputs[place], self.targets[place] = self.inputs[user], self.targets[user]
            self.answered += 1
            self.send(user, 0, 0, answer.tobytes())

    def start_all(self) -> None:
        for user in range(USERS):
            self.start(user)

    def start(self, user: int) -> None:
        scene = self.scene[user] = self.scenes.draw(self.rng)
        h, w = scene.truth.shape
        self.send(user, w, h, b"".join(plane.tobytes() for plane in (*cv2.split(scene.picture), scene.truth)))

    def send(self, user: int, w: int, h: int, data: bytes) -> None:
        assert self.users.stdin and self.users.stdout
        self.users.stdin.write(struct.pack("<3i", user, w, h) + data)
        self.users.stdin.flush()
        left, top, right, bottom = struct.unpack("<4i", self.users.stdout.read(16))
        if right == left:
            return self.start(user)
        self.inputs[user].ravel()[:] = np.frombuffer(self.users.stdout.read(self.inputs[user].nbytes), np.int16)
        self.targets[user] = target_of(self.scene[user], np.s_[top:bottom, left:right])
