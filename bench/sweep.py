"""Hard decoding at every constraint length, batch size and frame length, as one picture.

    python bench/sweep.py docs/sweep.png

It also prints each batch that is slower than its frames one by one: a valley.
"""

import statistics
import sys
import time
from functools import partial
from itertools import product

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import peers

CONSTRAINT_LENGTHS = range(3, 16)
FRAMES = 1, 2, 4, 8, 16, 24, 32, 48, 128, 1024
LENGTHS = 64, 512, 2048, 32768, 10**6
MOST_BRANCHES, MOST_BITS = 1 << 33, 1 << 25  # in a batch: a fifth of a second or so


def seconds(work, calls):
    start = time.perf_counter()
    for _ in range(calls):
        work()
    return (time.perf_counter() - start) / calls


def ratios(ours, *others):
    """The median of how many times longer each other takes, timed in turn."""
    works = ours, *others
    first = [min(seconds(work, 1) for _ in range(2)) for work in works]
    calls = [max(int(0.001 / spent), 1) for spent in first]
    rounds = [list(map(seconds, works, calls)) for _ in range(15 if max(first) < 0.01 else 5)]
    return [statistics.median(row[i] / row[0] for row in rounds) for i in range(1, len(works))]


def measure(rng, constraint_length, frames, length):
    """Branches a second over VOLK's, and the speed over that of one frame at a time."""
    code = peers.code(constraint_length)
    received = code.encode(rng.integers(0, 2, (frames, length), np.uint8))
    received ^= rng.integers(0, 100, received.shape, np.uint8) == 0
    rows, volk = list(received), peers.volk(rng.normal(size=(1, 2 * length + 12)))
    decode = partial(code.decode, received if frames > 1 else rows[0])
    peer, singly = ratios(decode, volk, lambda: list(map(code.decode, rows)))
    return peer * frames * 2 ** (constraint_length - 7), singly


def label(value):
    """Two digits, with no zero before the point."""
    return f"{value:#.2g}".rstrip(".") if value >= 0.995 else f"{value:.2f}"[1:]


def draw(speeds, path):
    figure = Figure(figsize=(15, 4.6), layout="constrained")
    panels = figure.subplots(1, len(LENGTHS), sharey=True)
    for axes, length, table in zip(panels, LENGTHS, speeds, strict=True):
        image = axes.imshow(table, "viridis", LogNorm(0.05, 12), aspect="auto", origin="lower")
        for (row, column), value in np.ndenumerate(table):
            if not np.isnan(value):
                ink = "k" if value >= 1 else "w"
                axes.text(column, row, label(value), ha="center", va="center", size=7, color=ink)
        axes.set_xticks(range(len(FRAMES)), FRAMES, size=8, rotation=90)
        axes.set_yticks(range(len(CONSTRAINT_LENGTHS)), CONSTRAINT_LENGTHS)
        axes.set(title=f"{length:,} bits a frame", xlabel="frames in the call")
    panels[0].set_ylabel("constraint length K")
    figure.colorbar(image, ax=panels, format="%g", pad=0.01, label="branches a second over VOLK's")
    figure.savefig(path, dpi=100)


def main(path):
    rng, least = np.random.default_rng(0), np.inf
    speeds = np.full((len(LENGTHS), len(CONSTRAINT_LENGTHS), len(FRAMES)), np.nan)
    shapes = product(LENGTHS, CONSTRAINT_LENGTHS, FRAMES)
    for place, (length, k, frames) in zip(np.ndindex(speeds.shape), shapes, strict=True):
        if frames == 1 or frames * length <= min(MOST_BITS, MOST_BRANCHES >> k):
            speeds[place], singly = measure(rng, k, frames, length)
            if frames > 1 and singly < 0.95:  # a valley, or a burst of noise
                again = [measure(rng, k, frames, length)[1] for _ in range(4)]
                singly = statistics.median([singly, *again])
            if frames > 1 and singly < 0.95:
                print(
                    f"K={k}, {frames} frames of {length}: {singly:.2f} times one by one", flush=True
                )
            least = min(least, singly) if frames > 1 else least
    print(f"{np.isfinite(speeds).sum()} shapes; the worst is {least:.2f} times one by one")
    draw(speeds, path)


if __name__ == "__main__":
    main(sys.argv[1])
