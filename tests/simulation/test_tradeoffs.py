import json
import shlex
from itertools import permutations

import pytest

import cnecc

from helpers import quiet_design, random_network, slow


@pytest.mark.parametrize(("q", "relays"), [slow(2, 4), (256, 6)])
def test_no_row_beats_a_direct_one_and_the_papers_is_always_there(rng, q, relays):
    network = random_network(rng, q, 3, relays)
    rows = cnecc.tradeoffs(network, max_degree=2).rows
    (papers,) = [row for row in rows if row.method == "paper"]
    assert papers.code == quiet_design(network, method="paper").code
    assert {row.k for row in rows} == {1, 2}
    figures = [
        (x.method, (-x.k, x.separation, x.latency, x.operations, x.spreads_errors))
        for x in rows
        if x.separation
    ]
    for (_, a), (method, b) in permutations(figures, 2):
        assert method == "paper" or any(x > y for x, y in zip(a, b, strict=True))
    best = quiet_design(network, method="direct", max_degree=2)
    assert (rows[0].k, rows[0].separation) == (best.k, best.separation)


def test_each_rows_flags_make_its_design():
    for row in cnecc.tradeoffs("butterfly", max_degree=3).rows:
        words = shlex.split(row.flags)
        options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
        report = cnecc.design("butterfly", **options).to_dict()
        for name in ("method", "k", "n", "separation", "latency", "operations"):
            assert report[name] == getattr(row, name)


def test_error_rates_are_those_of_a_simulation_and_of_no_code():
    table = cnecc.tradeoffs("butterfly", p=0.02, symbols=50_000, max_degree=1)
    *designs, bare = table.rows
    for row in designs:
        points = cnecc.simulate(row.design, p=0.02, symbols=50_000).points
        assert row.error_rate == max(point.error_rate for point in points) < bare.error_rate
    assert (bare.method, bare.k, bare.code) == ("none", 2, None)
    spoilt = max(  # the mean weight of an error after processing, at the worse sink
        sum(
            x.weight
            for row in (table.rows[0].design.network.error_matrix(name) @ sink.processing).rows
            for x in row
        )
        / 10
        for name, sink in table.rows[0].design.sinks.items()
    )
    assert bare.error_rate == pytest.approx(0.02 / (1 - 0.02) ** 2 * spoilt / 2, rel=0.1)
    document = json.loads(json.dumps(table.to_dict()))
    assert [row["error_rate"] for row in document["rows"]] == [x.error_rate for x in table.rows]


def test_without_errors_every_row_is_clean_and_can_be_drawn(tmp_path, rng, brief_searches):
    table = cnecc.tradeoffs(random_network(rng, 256, 3, relays=6), p=0, symbols=100, max_degree=1)
    assert {row.error_rate for row in table.rows if row.latency is not None} == {0}
    figure = cnecc.plot_tradeoffs(table, tmp_path / "t.svg")
    assert len(figure.axes) == 4
    assert "1: no errors in 100 symbols" in [text.get_text() for text in figure.axes[3].texts]


def test_bad_requests():
    with pytest.raises(cnecc.InputError, match="needs a value of p"):
        cnecc.tradeoffs("butterfly", model="independent")
    with pytest.raises(cnecc.InputError, match="probability"):
        cnecc.tradeoffs("butterfly", p=2)


def test_a_design_brings_its_code_and_decoders_to_a_simulation(tmp_path):
    design = cnecc.design("butterfly", method="direct", code="1+z+z^2, z+z^3")
    design.save(path := tmp_path / "d.json")

    def errors(*arguments, **options):
        return [
            x.errors for x in cnecc.simulate(*arguments, p=0.05, symbols=20_000, **options).points
        ]

    on_input, by_syndrome = (
        errors("butterfly", design.code, decoder=x) for x in ("input", "syndrome")
    )
    assert on_input[1] != by_syndrome[1]
    assert errors(path) == errors(design) == [on_input[0], by_syndrome[1]]
    assert errors(design, decoder="input") == on_input
    assert errors(design, "1+z, z")[:2] == errors(design)
    with pytest.raises(cnecc.InputError, match="other errors"):
        errors(design, errors=2)


def test_a_simulation_takes_the_syndrome_receiver_where_no_trellis_runs():
    network = cnecc.combination_network(field=256)
    result = cnecc.simulate(network, "1+z^2, 3+z+7z^2", 0.001, symbols=2000)
    assert [point.errors for point in result.points] == [0] * 6


def test_error_rates_are_estimated_at_any_p():
    *designs, bare = cnecc.tradeoffs("butterfly", p=1e-9, max_degree=1).rows
    (papers,) = [row for row in designs if row.method == "paper"]
    assert papers.interval[0] < 47e-18 < papers.interval[1]
    assert bare.interval[0] < 4.5e-9 < bare.interval[1]


def test_a_lower_error_rate_keeps_a_row_that_is_otherwise_beaten(brief_estimates, brief_searches):
    table = cnecc.tradeoffs("butterfly", p=1e-4, max_degree=4)
    (row,) = [row for row in table.rows if row.method == "error-rate"]
    others = [other for other in table.rows if other is not row]
    assert all(row.interval[1] < other.interval[0] for other in others)
    assert any(x.latency < row.latency and x.separation < row.separation for x in others[:-1])
    _, p, _, code = shlex.split(row.flags)
    again = cnecc.design("butterfly", p=float(p), code=code)
    assert (again.latency, again.error_rate) == (row.latency, row.error_rate)

    figure = cnecc.plot_tradeoffs(table)
    assert {x for axes in figure.axes for line in axes.lines for x in line.get_xdata()} == {1, 2}
    names = [text.get_text() for text in figure.legends[0].get_texts()]
    assert f"for an error rate, 1/2, degree {row.code.degree}" in names[table.rows.index(row)]
