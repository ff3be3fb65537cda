import random
from itertools import combinations, pairwise

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import cnecc
from cnecc.networks.network import circuit_of
from cnecc.plotting.layout import layered


def crossings(edges, source):
    _, ways = layered(edges, source)
    lines = [line for way in ways for line in pairwise(way)]
    return sum(
        a[1] == c[1] and (a[0] - c[0]) * (b[0] - d[0]) < 0
        for (a, b), (c, d) in combinations(lines, 2)
    )


def butterfly():
    return [(edge.tail, edge.head) for edge in circuit_of(cnecc.read_network("butterfly")).edges]


def grid():
    steps = [(i, j, i + a, j + 1 - a) for i in range(3) for j in range(3) for a in (0, 1)]
    return [("s", "00")] + [(f"{i}{j}", f"{k}{m}") for i, j, k, m in steps if max(k, m) < 3]


def two_butterflies():
    second = [("T1" if tail == "s" else f"{tail}'", f"{head}'") for tail, head in butterfly()]
    return butterfly() + second


@pytest.mark.parametrize("graph", [butterfly, grid, two_butterflies])
def test_no_edges_cross_that_need_not_in_whatever_order_they_are_listed(graph):
    edges = graph()
    rng = random.Random(0)
    for _ in range(8):
        assert crossings(edges, "s") == 0
        rng.shuffle(edges)


@pytest.mark.parametrize("name", ["butterfly", "example1"])
def test_the_caption_fits_the_picture(name):
    figure = cnecc.draw_network(cnecc.design(name))
    FigureCanvasAgg(figure).draw()
    title = figure.axes[0].title
    assert "at a sink, after its processing" in title.get_text().replace("\n", " ")
    assert 0 <= title.get_window_extent().x0 < title.get_window_extent().x1 <= figure.bbox.x1
