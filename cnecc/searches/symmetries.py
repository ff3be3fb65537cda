"""The candidates that a search can leave out, as another stands for them.

Putting αz for z, and applying an automorphism of the field, keep the weight of every segment. So a
candidate is needless if one of its images lies in an earlier block.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from .. import _limits
from .._limits.workers import check_cancelled
from .._typing import Array
from ..algebra.field import Field
from .objective import Find
from .space import Block, Sample, Space, Tiles

_MOST = 512  # symmetries; more would take longer to apply than they save
_COLUMNS_DRAWN = 1024


def _images(field: Field, degrees: Sequence[int], columns: Array) -> Iterator[Array]:
    """The columns under each member of a group of symmetries, the identity first."""
    q = field.order
    powers = np.array(field.powers(), np.uint16)
    ages = np.concatenate([np.arange(degree + 1) for degree in degrees])
    conjugates = field.degree if field.degree * (q - 1) <= _MOST else 1
    frobenius = np.zeros(q, np.uint16)
    frobenius[powers] = powers[np.arange(q - 1) * field.characteristic % (q - 1)]
    for _ in range(conjugates):
        for alpha in range(q - 1 if q <= _MOST else 1):
            yield field.products(columns, powers[alpha * ages % (q - 1)])
        columns = frobenius[columns]


def highest_tiles(space: Space, degrees: Sequence[int], columns: Array) -> Array:
    """For each column, the highest tile that holds an image of it."""
    highest = np.zeros(columns.shape[:-1], np.int64)
    for image in _images(space.field, degrees, columns):
        check_cancelled()
        np.maximum(highest, space.indices(image), out=highest)
    return highest // space.tile_size


@lru_cache(maxsize=1024)
def _highest_tiles(space: Space, degrees: tuple[int, ...], tile: int) -> Array:
    return highest_tiles(space, degrees, space.tile(tile))


def needed_tiles(space: Space, block: Block) -> Tiles | None:
    """The block's tiles without their needless columns, or None if no candidate is left."""
    if isinstance(space, Sample):
        return space.tiles(block)
    first = block.tiles[0]
    kept: list[Array | slice] = [slice(None)] * space.n
    if space.field.order > 2 and first < space.highest_tile:
        for j, number in enumerate(block.tiles):
            kept[j] = first_met = _highest_tiles(space, block.degrees, number) <= first
            if not first_met.any():
                return None
    tiles, ordered = space.tiles(block)
    tiles = undelayed(space, [t[k] for t, k in zip(tiles, kept, strict=True)], ordered[1])
    return (tiles, ordered) if all(map(len, tiles)) else None


def undelayed(space: Space, tiles: list[Array], are_one_tile: bool = False) -> list[Array]:
    """At rate 1/2, a column with the factor z is needless if the other has the full degree.

    Without that factor the code has the same degree and spectrum, and is a segment sooner.
    """
    if (space.k, space.n) != (1, 2) or not space.degree:
        return tiles
    first, second = tiles
    if second[:, -1].all():
        return [first[first[:, 0] != 0], second[second[:, 0] != 0]]
    return tiles if are_one_tile else [first, second[second[:, 0] != 0]]


@lru_cache(maxsize=8)
def typical_blocks(space: Space) -> list[tuple[Block, float]]:
    """For some random candidates: the first block with an image, and the share of the images that
    are not left out. So these blocks are spread as the work is.
    """
    rng = np.random.default_rng(0)
    splits = space.row_degrees
    found: list[tuple[Block, float]] = []
    draws = rng.integers(len(splits), size=_COLUMNS_DRAWN // space.n + 1)
    for i, count in Counter(draws.tolist()).items():
        columns = space.columns(space.random_candidates(rng, count))
        images = np.array(list(map(space.indices, _images(space.field, splits[i], columns))))
        tiles = _falling(images // space.tile_size)  # [image, candidate, column]
        highest = tiles[:, :, 0].argmax(axis=0)
        shares = (tiles[:, :, 0] == tiles[:, :, 0].max(axis=0)).mean(axis=0)
        blocks = (Block(splits[i], tuple(t)) for t in tiles[highest, np.arange(count)].tolist())
        found += zip(blocks, shares.tolist(), strict=True)
    return [found[i] for i in rng.permutation(len(found))]


def _falling(numbers: Array) -> Array:
    return -np.sort(-numbers)


def _in_order(space: Space, candidates: Array) -> Array:
    """Rows of falling indices, each once, as a search meets them."""
    keys = np.hstack([-(candidates // space.tile_size), candidates])  # blocks fall, and rows rise
    rows = candidates[np.lexsort(keys.T[::-1])]
    return rows[np.diff(rows, axis=0, prepend=-1).any(axis=1)]


def with_images(space: Space, tied: Sequence[Find]) -> Iterator[tuple[list[int], list[Any]]]:
    """For each split of the degree, the columns of these finds and of their images, each once."""
    count = 0
    for degrees in space.row_degrees:
        columns = np.array([f.columns for f in tied if tuple(f.degrees) == degrees], np.uint16)
        if not len(columns):
            continue
        indices = np.zeros((0, space.n), np.int64)
        for image in _images(space.field, degrees, columns):
            indices = _in_order(space, np.vstack([indices, _falling(space.indices(image))]))
            _limits.check("optima", count + len(indices), "{} generators or more are tied")
            check_cancelled()
        count += len(indices)
        yield list(degrees), space.columns(indices).tolist()
