"""Time `segment distance` against scikit-fmm, and measure its memory and scaling.

    go build ./cmd/segment && python3 fastmarch/testdata/timings.py ./segment

Needs NumPy and scikit-fmm, on Linux. Each figure is the median of several
rounds, in which the programs take turns. docs/solver.md quotes the results.
"""
import os
import statistics
import subprocess
import sys
import tempfile
import time

ROUNDS = 5
SHAPES = ["circle", "randers:drift=0.5,angle=30", "ellipse:a=10,b=1,angle=20", "crystal:k=3,eps=0.1", "polygon:sides=3,angle=17"]

# NumPy runs in child processes, since a child's peak memory starts at its parent's.
MAKE = """
import numpy as np, sys
n, kind = int(sys.argv[1]), sys.argv[2]
y, x = np.mgrid[:n, :n]
cost = 1 + 0.5 * np.sin(x / 90) * np.cos(y / 70) if kind == "hills" else 1e6 ** np.random.default_rng(1).random((n, n))
np.save(f"{kind}{n}.npy", cost.astype("f4"))
"""
PEER = """
import numpy as np, skfmm, sys, time
speed = 1 / np.load(sys.argv[1]).astype("f8")
phi = np.ones_like(speed)
phi[len(phi) // 2, len(phi) // 2] = 0
start = time.perf_counter()
skfmm.travel_time(phi, speed)
print(time.perf_counter() - start)
"""


def python(program, *words):
    return subprocess.run([sys.executable, "-c", program, *map(str, words)], check=True, stdout=subprocess.PIPE).stdout


def ours(kind, n, shape):
    """The seconds and the peak bytes of the whole process."""
    start = time.perf_counter()
    child = subprocess.Popen([segment, "distance", "--cost", f"{kind}{n}.npy", "--from", f"{n // 2},{n // 2}",
                              "--wulff", shape, "--field", "field.npy"], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit("segment failed")
    return time.perf_counter() - start, usage.ru_maxrss * 1024


def report(name, n, runs, peers=None):
    seconds = statistics.median(s for s, _ in runs)
    line = f"{name:36} {seconds:6.3f} s {seconds / n**2 * 1e9:5.0f} ns/pixel {max(b for _, b in runs) / n**2:5.1f} bytes/pixel"
    if peers:
        line += f" {statistics.median(s / peer for (s, _), peer in zip(runs, peers)):6.3f} of scikit-fmm's {statistics.median(peers):.2f} s"
    print(line, flush=True)


def compare(kind, n, shapes):
    python(MAKE, n, kind)
    rounds = [(float(python(PEER, f"{kind}{n}.npy")), [ours(kind, n, s) for s in shapes]) for _ in range(ROUNDS)]
    for k, shape in enumerate(shapes):
        report(f"{kind} {n} {shape}", n, [runs[k] for _, runs in rounds], [peer for peer, _ in rounds])


def scale(sizes):
    for n in sizes:
        python(MAKE, n, "hills")
    rounds = [[ours("hills", n, "circle") for n in sizes] for _ in range(ROUNDS)]
    for k, n in enumerate(sizes):
        report(f"hills {n} circle", n, [runs[k] for runs in rounds])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    segment = os.path.abspath(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        compare("hills", 2049, SHAPES)
        compare("noise", 2049, SHAPES[:1])
        scale([1000, 2048, 3163])
