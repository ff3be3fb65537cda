"""The paper's two examples, with its misprints put right."""

from dataclasses import astuple

import numpy as np
import pytest

import cnecc
from cnecc import PolynomialMatrix


def row(sink):
    code = sink.output_code
    return (
        str(sink.transfer),
        str(sink.processing_function),
        str(sink.processing),
        code.free_distance(),
        code.t_dfree(),
    )


def rows(text):
    return {PolynomialMatrix(each) for each in text.split(";")}


def test_table_1(butterfly):
    T1, T2 = butterfly.sinks.values()
    assert row(T1) == ("z, z^3; 0, z^4", "z^4", "z^3, z^2; 0, 1", 5, 9)
    assert row(T2) == ("z^3, 0; z^4, z", "z^3", "1, 0; z^3, z^2", 6, 12)
    assert (str(T1.output_code), str(T2.output_code)) == (
        "z+z^3, z^3+z^4+z^6",
        "z^3+z^4+z^6, z+z^2+z^3",
    )
    assert {(sink.t, sink.m, sink.case) for sink in (T1, T2)} == {(2, 1, "B")}
    assert (butterfly.t_s, butterfly.required_d_free, butterfly.meets_requirement) == (2, 5, True)
    assert astuple(butterfly.bounds) == (5, 1, 26, 26, 107, 1379, 2)


def test_the_butterflys_sets(butterfly):
    assert sorted(butterfly.error_vectors().sum(axis=1)) == [0] + [1] * 10
    assert butterfly.sink_errors("T1") == rows("0,0; 0,1; 1,0; 0,z; 0,z^2; 0,z^3; 0,z^4; z,z^3")
    # The paper has (0, z^4) here too, which is no row of F_T2.
    assert butterfly.sink_errors("T2") == rows("0,0; 0,1; 1,0; z,0; z^2,0; z^3,0; z^4,z")
    printed = rows("0,0; z^3,z^2; 0,1; 0,z; 0,z^2; 0,z^3; 0,z^4; z,0; z^2,0; z^3,0")
    assert butterfly.source_errors() == printed | rows("z^4,0; 1,0")


def test_table_2(combination):
    assert [row(sink) for sink in combination.sinks.values()] == [
        ("z, 0; 0, z", "z", "1, 0; 0, 1", 9, 15),
        ("z, z; 0, z", "z", "1, 2; 0, 1", 6, 11),
        ("z, z; 0, 2z", "2z", "2, 2; 0, 1", 8, 14),
        ("0, z; z, z", "2z", "1, 2; 2, 0", 7, 12),
        ("0, z; z, 2z", "2z", "2, 2; 2, 0", 9, 16),
        ("z, z; z, 2z", "z", "2, 2; 2, 1", 6, 13),
    ]
    a, b, c, d = "z+z^3+z^5+z^6", "2z+z^2+2z^3+2z^5+z^6", "z^2+2z^6", "2z+2z^2+2z^3+2z^5"
    pairs = [(a, b), (a, c), (a, d), (b, c), (b, d), (c, d)]
    assert [str(sink.output_code) for sink in combination.sinks.values()] == [
        ", ".join(p) for p in pairs
    ]
    assert {
        (s.t, s.case, len(combination.sink_errors(s.name))) for s in combination.sinks.values()
    } == {(2, "A", 33)}
    assert combination.t_s == 4
    assert len(combination.error_vectors()) == 1 + 16 * 2 + 120 * 4


@pytest.mark.parametrize(
    ("name", "errors", "instantaneous", "t_s"),
    [
        ("butterfly", 1, True, 2),
        ("butterfly", 2, False, 3),
        ("butterfly", 2, True, 2),
        ("combination", 2, True, 2),
    ],
)
def test_t_s(name, errors, instantaneous, t_s):
    network = cnecc.read_network(name)
    assert cnecc.design(network.instantaneous() if instantaneous else network, errors).t_s == t_s


@pytest.mark.parametrize(
    ("name", "errors", "figures"),
    [("butterfly", 1, (2, 5, 6)), ("butterfly", 2, (4, 7, 12)), ("combination", 2, (4, 9, 13))],
)
def test_the_code_that_is_chosen(name, errors, figures):
    design = cnecc.design(name, errors)
    assert (design.code.degree, design.code.free_distance(), design.code.t_dfree()) == figures
    assert design.proven_best


def test_safe_separations(butterfly, combination):
    found = {
        (name, on): sink.separation_on(on).value
        for name, sink in butterfly.sinks.items()
        for on in ("input", "output")
    }
    assert found == {
        ("T1", "input"): 7,
        ("T2", "input"): 7,
        ("T1", "output"): 11,
        ("T2", "output"): 8,
    }
    assert butterfly.separation == 7
    assert [combination.sinks[name].separation for name in ("T1", "T3")] == [8, 9]
    with pytest.warns(cnecc.CneccWarning, match="d_free 3, and these errors need 5"):
        weak = cnecc.design("butterfly", code="1+z, 1")
    assert {
        s.separation_on(on).value for s in weak.sinks.values() for on in ("input", "output")
    } == {None}
    assert (weak.meets_requirement, weak.separation) == (False, None)


def test_counterexamples_to_theorem_1(butterfly):
    network, silence = butterfly.network, np.zeros(20, int)
    receiver = butterfly._plan.receiver("T1", "input")

    received = network.transmit(butterfly.encode(silence), [(3, "e6", 1), (9, "e6", 1)])["T1"]
    seen = receiver.word(received.reshape(1, -1, 2), 20).ravel()
    rivals = butterfly.encode(
        [[int(bit) for bit in f"{i:010b}"] + [0] * 10 for i in range(1, 1024)]
    )
    assert (rivals != seen).sum(axis=1).min() == np.count_nonzero(seen)

    received = network.transmit(butterfly.encode(silence), [(3, "e6", 1), (9, "e8", 1)])["T1"]
    assert butterfly.decode(received, "T1", decoder="window").any()
