import json
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

import cnecc
from cnecc import ConvolutionalCode, InputError, search
from cnecc._backend import kernels
from cnecc.algebra.elimination import popov
from cnecc.algebra.field import as_field
from cnecc.algebra.matrix import from_coefficients
from cnecc.searches.space import Space


def figures(code):
    fresh = ConvolutionalCode(str(code), code.field)  # with nothing that the search remembered
    assert (fresh.free_distance(), fresh.t_dfree()) == (code.free_distance(), code.t_dfree())
    return fresh.free_distance(), fresh.t_dfree()


def equivalents(generator):
    n = generator.shape[1]
    return {
        str(
            popov(
                [[row[j] * c for j, c in zip(order, scales, strict=True)] for row in generator.rows]
            )
        )
        for order in permutations(range(n))
        for scales in product(range(1, generator.field.order), repeat=n)
    }


@cache
def every_code(q, k, n, degree):
    """Every minimal basic generator, with no pruning and no symmetry, by its figures."""
    found = {}
    for degrees in (d for d in product(range(degree + 1), repeat=k) if sum(d) == degree):
        free = np.broadcast_to(
            (np.arange(degree + 1)[:, None] <= degrees)[..., None], (degree + 1, k, n)
        )
        for values in product(range(q), repeat=int(free.sum())):
            taps = np.zeros(free.shape, int)
            taps[free] = values
            matrix = from_coefficients(as_field(q), taps)
            if matrix.row_degrees == degrees and matrix.minors_gcd().degree == 0:
                code = ConvolutionalCode(matrix)
                if code.degree == degree:
                    found.setdefault((code.free_distance(), code.t_dfree()), []).append(matrix)
    return found


@pytest.mark.parametrize(
    ("q", "k", "n", "degree"),
    [
        (2, 1, 2, 0),
        (2, 1, 2, 5),
        (2, 1, 3, 2),
        (3, 1, 2, 2),
        (4, 1, 2, 2),
        (2, 2, 3, 1),
        (2, 2, 3, 2),
    ],
)
def test_against_unpruned_brute_force(q, k, n, degree):
    codes = every_code(q, k, n, degree)
    top = max(d for d, _ in codes)
    for floor in [None, *range(1, top + 1)]:
        wanted = [pair for pair in codes if pair[0] >= (floor or top)]
        best = min(wanted, key=lambda pair: (pair[1], -pair[0]))
        result = search((k, n), degree, q, min_d_free=floor, all_optima=True)
        assert result.exhaustive
        assert {figures(code) for code in result.codes} == {best}
        classes = [equivalents(code.generator) for code in result.codes]
        assert set().union(*classes) == {str(popov(matrix.rows)) for matrix in codes[best]}
        assert sum(map(len, classes)) == len(set().union(*classes))
        assert search((k, n), degree, q, min_d_free=floor).code == result.code
    assert search((k, n), degree, q, min_d_free=top + 1).code is None
    front = [
        a for a in sorted(codes) if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in codes)
    ]
    assert [figures(code) for code in search((k, n), degree, q, pareto=True).codes] == front


@pytest.mark.parametrize(
    ("q", "rate", "degree", "d_free", "t_dfree"),
    [
        (2, "1/2", 2, 5, 6),
        (2, "1/2", 4, 7, 12),
        (2, "1/2", 5, 7, 11),
        (2, "1/2", 6, 10, 24),
        (2, "1/2", 7, 11, None),
        (2, "1/2", 8, 12, 27),
        (2, "1/2", 12, 15, 39),
        (2, "1/2", 14, 18, 54),
        (2, "1/3", 3, 10, 9),
        (2, "2/3", 2, 3, 3),
        (3, "1/2", 4, 9, 13),
        (4, "1/2", 2, 6, 6),
    ],
)
def test_the_table_of_least_t_dfree(q, rate, degree, d_free, t_dfree):
    result = search(rate, degree, q, min_d_free=d_free)
    assert result.exhaustive
    assert (result.code and figures(result.code)[1]) == t_dfree


@pytest.mark.parametrize(
    ("degree", "d_free", "count"),
    [(2, 5, 1), (4, 7, 6), (5, 7, 221), (6, 10, 4), (8, 12, 39), (12, 15, 9798), (14, 18, 212)],
)
def test_the_scan_meets_every_code(degree, d_free, count):
    """The counts are those of a plain independent program."""
    space, limits, met = Space(as_field(2), 1, 2, degree), np.full(2 * degree + 4, 999), 0
    limits[:d_free] = limits[-1] = 0
    for block in space.blocks():
        scan = kernels.Scan(space.field, block[0], *space.tiles(block), limits, 1 << 30)
        while not scan.finished:
            met += scan.advance(limits) is not None
    assert met == count


def test_tie_breaks():
    tied = search("1/2", 7, all_optima=True).codes
    slopes, spectra = [code.slope() for code in tied], [code.spectrum(4).events for code in tied]
    assert min(slopes) < max(slopes)
    assert min(spectra) < max(spectra)
    assert search("1/2", 7, tie_break="slope").code.slope() == max(slopes)
    best = search("1/2", 7, tie_break="spectrum").code
    assert best.spectrum(4).events == min(spectra)


def test_a_space_that_is_too_large():
    with pytest.raises(cnecc.LimitError, match=r"estimated .* for 1.6e12 candidates.*time limit"):
        search("1/2", 20)
    result = search("1/4", 11, time_limit=0.5, seed=4)
    assert not result.exhaustive
    assert figures(result.code)[0] > 20
    assert search("1/2", 3, time_limit=60).exhaustive


def test_checkpoints_of_other_runs_are_refused(tmp_path):
    path = tmp_path / "c.json"
    first = search("1/2", 8, checkpoint=path)
    saved = path.read_text()
    assert search("1/2", 8, checkpoint=path) == first
    with pytest.raises(InputError, match="another run: its goal differs"):
        search("1/2", 8, min_d_free=11, checkpoint=path)
    with pytest.raises(InputError, match="another run: its kind differs"):
        cnecc.simulate("butterfly", "1, 1+z", 0.1, checkpoint=path)
    assert path.read_text() == saved
    document = json.loads(saved)
    document["state"]["merged"] -= 1
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="damaged"):
        search("1/2", 8, checkpoint=path)


def test_a_checkpoint_goes_on_as_it_began(tmp_path):
    whole = search("1/2", 12, checkpoint=tmp_path / "c.json")
    assert search("1/2", 12, checkpoint=tmp_path / "c.json", time_limit=0.01).code == whole.code


def test_a_long_search_warns_first():
    def stop(_):
        raise KeyboardInterrupt

    with pytest.warns(cnecc.CneccWarning, match="may take 6 hours"):
        assert search("4/5", 4, progress=stop).interrupted
