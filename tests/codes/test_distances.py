import json
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import cnecc
from cnecc import ConvolutionalCode, InputError

from helpers import all_messages, random_code

TERNARY = "1+z^2+z^4+z^5, 2+z+2z^2+2z^4+z^5"
NASA = ConvolutionalCode.from_octal([["133", "171"]], convention="matlab", constraint_lengths=[7])


@pytest.mark.parametrize(
    ("generator", "q", "d_free", "t_dfree"),
    [
        ("1+z, 1", 2, 3, 2),
        ("1+z^2, 1+z+z^2", 2, 5, 6),
        ("1+z+z^4, 1+z^2+z^3+z^4", 2, 7, 13),
        (TERNARY, 3, 9, 15),
        ("1+z+z^4, 1+z+z^2+z^4", 2, 7, 12),
        ("1+z+z^2, 1+z^2+z^4+z^5", 2, 7, 11),
        ("1+z^2+z^3, 1+z+z^3, 1+z+z^2+z^3", 2, 10, 9),
        ("0, z, 1+z; 1, 1, z", 2, 3, 3),
        ("1+2z+z^2+z^4, 2+2z+2z^2+z^3+z^4", 3, 9, 13),
        ("3+2z+z^2, 3+3z+z^2", 4, 6, 6),
        ("z+z^3, z+z^2+z^3", 2, 5, 6),
        ("(1+z)(1+z^2), (1+z)(1+z+z^2)", 2, 5, 6),
        ("1, (1+z^2)/(1+z+z^2)", 2, 5, 6),
    ],
)
def test_known_figures(generator, q, d_free, t_dfree):
    code = ConvolutionalCode(generator, q)
    assert (code.free_distance(), code.t_dfree()) == (d_free, t_dfree)
    assert code.column_distances(t_dfree + 2).index(d_free) == t_dfree - 1


@pytest.mark.parametrize(
    ("generator", "q", "message", "weight"),
    [
        (TERNARY, 3, [1, 0, 2, 2, 2, 0, 2, 2, 0, 0, 1, 2, 0, 1], 8),
        ("1+z+z^4, 1+z^2+z^3+z^4", 2, [1, 1, 1, 0, 1, 0, 1, 1, 0, 0, 0, 1], 6),
    ],
)
def test_witnesses_against_the_printed_t_dfree(generator, q, message, weight):
    code = ConvolutionalCode(generator, q)
    assert np.count_nonzero(code.encode(message, termination="truncated")) == weight
    assert (weight + 1, len(message) + 1) == (code.free_distance(), code.t_dfree())


def test_reversal_keeps_d_free_but_not_t_dfree():
    code, reverse = (ConvolutionalCode.from_octal("23, 35", name) for name in ("matlab", "lsb"))
    assert code.free_distance() == reverse.free_distance()
    assert code.column_distances(12) != reverse.column_distances(12)
    code, reverse = (ConvolutionalCode.from_octal("07, 65", name) for name in ("lsb", "matlab"))
    assert code.free_distance() == reverse.free_distance()
    assert code.t_dfree() != reverse.t_dfree()


def test_the_nasa_code():
    assert NASA.column_distances(7) == [2, 3, 3, 4, 4, 4, 4]
    assert NASA.spectrum(5).events == [11, 0, 38, 0, 193]
    assert NASA.spectrum(5).input_weights == [36, 0, 211, 0, 1404]


def test_published_codes(shared):
    rows = json.loads((shared / "published-codes.json").read_text())
    assert len(rows) > 50
    for row in rows:
        code = ConvolutionalCode.from_octal(
            row["octal"], row["convention"], row.get("constraint_lengths")
        )
        found = {"d_free": code.free_distance()}
        if "events" in row:
            found = vars(code.spectrum(len(row["events"])))
        if "column_distances" in row:
            found["column_distances"] = code.column_distances(len(row["column_distances"]))
        assert found == {key: row[key] for key in found}, row


@pytest.mark.parametrize(
    ("q", "degrees", "n", "length"), [(2, (3,), 2, 11), (3, (2,), 2, 7), (2, (1, 1), 3, 6)]
)
def test_against_listing_every_message(rng, q, degrees, n, length):
    for _ in range(5):
        code = random_code(rng, q, degrees, n).minimal_basic()
        messages = all_messages(q, length * code.k)
        words = code.encode(messages[messages[:, : code.k].any(axis=1)])
        weights = np.cumsum(words != 0, axis=1)[:, n - 1 :: n].min(axis=0)
        assert code.column_distances(length) == weights[:length].tolist()
        assert code.free_distance() == weights[-1]
        assert code.t_dfree() <= (code.free_distance() - 1) * code.degree + 1
        bounds = [
            bound((code.k, n), code.degree, q)
            for bound in (cnecc.griesmer_bound, cnecc.heller_bound)
        ]
        assert code.free_distance() <= bounds[0] <= bounds[1]


def test_recursive_input_weights():
    code = ConvolutionalCode("1, (1+z^2)/(1+z+z^2)")
    assert code.spectrum(3).events == [1, 2, 4]
    assert code.spectrum(1).input_weights == [3]  # the message 1+z+z^2


@pytest.mark.parametrize(
    ("q", "degrees", "n"), [(2, (3,), 2), (2, (4,), 3), (3, (1,), 2), (2, (0, 2), 3), (2, (0,), 2)]
)
def test_slope_against_listing_every_cycle(rng, q, degrees, n):
    for _ in range(4):
        code = random_code(rng, q, degrees, n).minimal_basic()
        branches, weight = code._encoder.branches(), {}
        for (state, r), source in list(np.ndenumerate(branches.source))[1:]:
            own = np.count_nonzero(branches.outputs[branches.label[state, r]])
            weight[source, state] = min(own, weight.get((source, state), own))
        means = (
            Fraction(int(sum(weight[step] for step in zip(c, c[1:] + c[:1], strict=True))), len(c))
            for c in nx.simple_cycles(nx.DiGraph(list(weight)))
        )
        assert code.slope() == min(means)


def test_union_bounds(rng):
    code, p = ConvolutionalCode("1+z^2, 1+z+z^2"), 0.02
    three_of_five = sum(math.comb(5, i) * p**i * (1 - p) ** (5 - i) for i in (3, 4, 5))
    assert code.union_bound(p=p, terms=1) == pytest.approx(three_of_five)
    assert code.union_bound(ebn0_db=0, terms=1) == pytest.approx(math.erfc(math.sqrt(2.5)) / 2)
    message = rng.integers(0, 2, (1000, 2000))
    word = code.encode(message)
    rate = np.mean(code.decode(word ^ (rng.random(word.shape) < p)) != message)
    assert rate < code.union_bound(p=p) < 2 * rate


@pytest.mark.parametrize("name", ["p", "ebn0_db"])
def test_a_union_bound_has_the_shape_of_its_argument(name):
    def bound(value):
        return NASA.union_bound(**{name: value}, terms=3)

    grid = [[0, 0.01, Fraction(1, 50)], [0.25, 0.5, 1]]
    singly = [[bound(value) for value in row] for row in grid]
    assert bound(grid).tolist() == bound(np.array(grid, float)).tolist() == singly
    assert [bound(each).shape for each in ([], [0.1], np.zeros((0, 2)))] == [(0,), (1,), (0, 2)]
    assert {type(bound(each)) for each in (1, 0.1, np.float32(0.1), np.array(0.1))} == {float}
    for bad in (np.nan, [0.1, np.nan], "0.1", [0.1, None], 1j, [[0.1], [0.1, 0.2]]):
        with pytest.raises(InputError, match=f"{name} takes numbers from"):
            bound(bad)


def test_the_ends_of_a_union_bounds_range():
    assert NASA.union_bound(ebn0_db=[1e9, np.inf, -np.inf], terms=1).tolist() == [0, 0, 18]
    with pytest.raises(InputError, match=r"from 0 to 1, not 1\.5"):
        NASA.union_bound(p=[0.5, 1.5])
    for options in ({}, {"p": 0.1, "ebn0_db": 3}):
        with pytest.raises(InputError, match="give either p"):
            NASA.union_bound(**options)


def test_a_catastrophic_generator_has_no_spectrum():
    with pytest.raises(InputError, match="catastrophic"):
        ConvolutionalCode("1+z, 1+z^2").spectrum(2)


def test_heller_and_griesmer_bounds_at_rate_one_half():
    assert [cnecc.heller_bound("1/2", m) for m in range(1, 9)] == [4, 5, 6, 8, 9, 10, 11, 12]
    assert [cnecc.griesmer_bound("1/2", m) for m in range(1, 9)] == [4, 5, 6, 8, 8, 10, 11, 12]


@pytest.mark.parametrize(
    ("rate", "degree", "generator"),
    [("1/2", 2, "10+3z+2z^2, 4+2z+z^2"), ("2/3", 2, "12+11z, 10+z, 5; 5z, 12+11z, 10+z")],
)
def test_mds_examples(rate, degree, generator):
    assert str(cnecc.mds_code(rate, degree)) == generator


@pytest.mark.parametrize(
    ("rate", "degree", "field"),
    [
        ("1/2", 0, None),
        ("1/2", 3, None),
        ("1/3", 2, 16),
        ("2/3", 1, None),
        ("2/3", 3, None),
        ("3/5", 2, None),
        ("1/2", 1, 9),
    ],
)
def test_mds_codes_meet_the_bound(rate, degree, field):
    code = cnecc.mds_code(rate, degree, field)
    assert (code.degree, code.free_distance()) == (degree, cnecc.singleton_bound(rate, degree))


def test_mds_names_the_least_field():
    with pytest.raises(cnecc.NoSolutionError, match=r"GF\(11\) is the least"):
        cnecc.mds_code("1/2", 2, 8)
