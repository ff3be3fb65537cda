"""The packet kernels against their twins."""

import numpy as np
import pytest

from cnecc import _reference
from cnecc._typing import DOUBTFUL, LEFT_OVER
from cnecc.algebra.field import as_field
from cnecc.algebra.packets import PacketFilter, add_images, element_count, lane_count
from cnecc.construction.design import plan_of

from helpers import (
    TYPE_CHANGES,
    assert_on_each_backend,
    extreme,
    plain_field,
    quiet_design,
    random_code,
    random_network,
    slow,
    with_fills,
)

# A vector has 16 or 32 bytes, and a pass takes two or four of them. Outputs go in groups of four.
SHAPES = [(2, 33, 2), (4, 31, 3), (4, 32, 5), (16, 65, 4), (256, 129, 1), (256, 100, 9), (8, 40, 3)]
SHAPES += [(q, 33, 2) for q in (3, 9, *TYPE_CHANGES)]


@pytest.mark.parametrize(("q", "size", "n", "fill"), with_fills(SHAPES))
def test_filters(rng, q, size, n, fill):
    from cnecc import _core

    x = extreme(rng, element_count(as_field(q)), (5, 2, size), fill)
    taps = extreme(rng, q, (3, 2, n), fill).astype(np.uint16)
    divisor = np.array([1, q - 1, 0, rng.integers(q)], np.uint16)
    places = np.array([[0, 1], [2, 2], [2, 0]])

    def work(kernels=_core, field=as_field(q)):  # noqa: B008
        y = np.ones((3, n, size), x.dtype)
        kernels.PacketTaps(field, taps).apply(x[:2], x[2:], y)
        product = y.copy()
        kernels.divide_packets(field, y, divisor, 1)
        quotient = y.copy()
        kernels.add_packet_images(field, y, taps, places, x[:3, 0])
        return product, quotient, y

    assert_on_each_backend(work, work(_reference, plain_field(q)))


def located(kernels, field, rules, stream, syndrome, erased):
    stream, syndrome = stream.copy(), syndrome.copy()
    marks = np.zeros(len(erased), np.uint8)
    locator = kernels.Locator(field, rules, stream.shape[2])
    cursor = locator.run(stream, syndrome, erased, marks, 30, 55)
    locator.forget()
    cursor = locator.run(stream, syndrome, erased, marks, cursor, 90)
    return stream, syndrome, marks, cursor, locator.found


@pytest.mark.parametrize(
    ("q", "size"),
    [(2, 3), (3, 14), (4, 5), (256, 12), (257, 10)]
    + [slow(q, size) for q, size in [(16, 9), (9, 40), *((q, 17) for q in TYPE_CHANGES)]],
)
def test_the_locator(rng, q, size):
    """On noise and on runs, which are dependent; from lone errors to far too many."""
    from cnecc import _core

    field = as_field(q)
    marked = found = 0
    for trial, count in enumerate([3, 8, 14, 25, 60, 12]):
        n = 2 + trial % 2
        network = random_network(rng, q, n, relays=3, sinks=1)
        code = random_code(rng, q, [1] * (1 + trial // 3 % (n - 1)), n)
        plan = plan_of(quiet_design(network, code=code, packet_size=size))
        table = plan.packet_receiver("T0").table
        rules = table.rules(lane_count(field, size))._replace(
            horizon=2 * (table.longest + table.calm) + 2, most_leftovers=3
        )
        stream = np.zeros((160, n, size), field.dtype)
        places = np.column_stack(
            [rng.integers(30, 80, count), rng.integers(len(network.edges), size=count)]
        )
        packets = extreme(
            rng, element_count(field), (count, size), "noise" if trial % 2 else "runs"
        )
        packets[1] = packets[0]
        places[1, 0] = places[0, 0] + 1
        add_images(field, stream, plan.sinks["T0"].channel.images, places, packets)
        erased = np.zeros((220, n), np.uint8)
        erased[30:90] = rng.random((60, n)) < 0.04 * (trial % 3)
        arrays = stream, PacketFilter(table.checks)(stream), erased
        expected = located(_reference, plain_field(q), rules, *arrays)
        assert_on_each_backend(lambda: located(_core, field, rules, *arrays), expected)  # noqa: B023
        marked |= np.bitwise_or.reduce(expected[2])
        found += expected[4]
    assert marked & LEFT_OVER
    assert marked & DOUBTFUL
    assert found > 10
