"""Files as each format wrote them. Every later version must open them; never write them again."""

import shutil
from pathlib import Path

import pytest

import cnecc
from cnecc.cli import main

STORED = Path(__file__).parent / "stored"


def test_network():
    for name in ("network-1.toml", "network-1.json"):
        assert cnecc.read_network(STORED / name) == cnecc.read_network("butterfly")


def test_a_network_with_its_own_modulus():
    field = cnecc.read_network(STORED / "network-1-modulus.toml").field
    assert (field.order, field.modulus, field.mul(128, 2)) == (256, "x^8+x^4+x^3+x+1", 27)


def test_measured_links_and_those_left_out():
    design = cnecc.read_design(STORED / "design-4.json")
    for network in (design.network, cnecc.read_network(STORED / "network-2.toml")):
        edges = network.to_dict()["edges"]
        assert {name: edge.get("probability") for name, edge in edges.items()} == {
            "e1#2+": 0.01,
            "e2+": 0.002,
            "e3-": None,
        }
        with pytest.raises(cnecc.InputError, match="leaves out Nice-Lyon"):
            network.transmit([1, 0], [(0, "Nice-Lyon", 1)])


def test_design():
    design = cnecc.read_design(STORED / "design-1.json")
    assert (str(design.code), design.t_s, design.separation) == ("1+z^2, 1+z+z^2", 2, 7)
    assert design.decode(
        design.network.transmit(design.encode([1, 1, 0]), [(1, "e3", 1)])["T2"], "T2"
    ).tolist() == [1, 1, 0]


def test_search_checkpoint(tmp_path):
    seen = []
    result = cnecc.search(
        "1/2",
        12,
        min_d_free=15,
        checkpoint=shutil.copy(STORED / "search-1.json", tmp_path),
        progress=seen.append,
    )
    assert seen[0].fraction > 0.3
    assert result == cnecc.search("1/2", 12, min_d_free=15)


@pytest.mark.parametrize(
    ("name", "degree", "q", "options"),
    [("all", 4, 4, {"all_optima": True, "min_d_free": 8}), ("front", 3, 5, {"pareto": True})],
)
def test_search_checkpoints_that_knew_no_symmetries(tmp_path, name, degree, q, options):
    path = shutil.copy(STORED / f"search-1-{name}.json", tmp_path)
    resumed = cnecc.search("1/2", degree, q, checkpoint=path, **options)
    assert resumed.exhaustive
    assert resumed == cnecc.search("1/2", degree, q, **options)


def test_simulation_checkpoint(tmp_path):
    seen, path = [], shutil.copy(STORED / "simulation-1.json", tmp_path)
    result = cnecc.simulate(
        "butterfly", "1+z^2, 1+z+z^2", [0.05, 0.1], checkpoint=path, progress=seen.append
    )
    assert seen[0].fraction > 0.5
    assert [(point.symbols, point.errors) for point in result.points if point.p == 0.05] == [
        (10**6, 2318),
        (10**6, 2154),
    ]
    assert result.complete


def test_a_design_whose_saved_trellis_cannot_run():
    design, message = cnecc.read_design(STORED / "design-1-large-trellis.json"), [0, 256, 0, 0, 9]
    assert (design.sinks["T"].trellis, design.separation) == ("input", 4)
    received = design.network.transmit(design.encode(message), [(0, "a", 7), (4, "b", 256)])["T"]
    assert design.decode(received).tolist() == message


def filtered(command, design, source, tmp_path, *options):
    with pytest.raises(SystemExit) as stop:
        main([command, str(design), str(source), *options, "-o", str(tmp_path / "out")])
    assert stop.value.code == 0
    return (tmp_path / "out").read_bytes()


@pytest.mark.parametrize(
    ("design", "stream", "sink"),
    [
        ("1", "1", "T1"),
        ("2", "2", "T1"),
        ("2-ternary", "2-ternary", "T3"),
        ("3", "2-direct", "T1"),
        ("5", "3", "T1"),
    ],
)
def test_streams_also_after_their_design_is_saved_again(tmp_path, design, stream, sink):
    text = b"Errors seven uses apart are always corrected.\n" * (1 if stream == "1" else 6)
    (tmp_path / "text").write_bytes(text)
    cnecc.read_design(stored := STORED / f"design-{design}.json").save(tmp_path / "again.json")
    sent, received = (STORED / f"stream-{stream}-{x}.bin" for x in ("sent", f"at-{sink}"))
    for path in (stored, tmp_path / "again.json"):
        assert filtered("encode", path, tmp_path / "text", tmp_path) == sent.read_bytes()
        assert filtered("decode", path, received, tmp_path, "--sink", sink) == text


def test_a_new_design_can_have_the_first_stream_format(tmp_path):
    cnecc.design("butterfly", stream_format=1).save(design := tmp_path / "d.json")
    received = STORED / "stream-1-at-T1.bin"
    for decoder in ("auto", "network"):
        found = filtered("decode", design, received, tmp_path, "--sink=T1", "--decoder", decoder)
        assert found == b"Errors seven uses apart are always corrected.\n"


def test_a_first_format_design_whose_keys_are_in_another_case(tmp_path):
    text = (STORED / "design-1.json").read_text().replace('"format"', '"Format"')
    (tmp_path / "d.json").write_text(text)
    received = STORED / "stream-1-at-T1.bin"
    found = filtered("decode", tmp_path / "d.json", received, tmp_path, "--sink=T1")
    assert found == b"Errors seven uses apart are always corrected.\n"


def test_a_second_format_design_must_name_its_stream_format(tmp_path):
    text = (STORED / "design-2.json").read_text().replace('"stream_format": 2,', "")
    (tmp_path / "d.json").write_text(text)
    with pytest.raises(cnecc.InputError, match="'stream_format' is missing"):
        cnecc.read_design(tmp_path / "d.json")


def test_a_direct_design_keeps_its_receivers():
    design = cnecc.read_design(STORED / "design-3.json")
    assert (design.method, design.separation) == ("direct", 6)
    assert [sink.decoder for sink in design.sinks.values()] == ["input", "syndrome"]


@pytest.mark.parametrize("version", [1, 2])
def test_earlier_designs_are_by_the_papers_method(version):
    report = cnecc.read_design(STORED / f"design-{version}.json").to_dict()
    assert (report["method"], report["origin"]) == ("paper", "exhaustive search")


def test_a_design_for_an_error_rate():
    design = cnecc.read_design(STORED / "design-4-error-rate.json")
    assert (design.method, design.p, design.separation) == ("error-rate", 1e-4, 25)
    assert design.error_rate == pytest.approx(5.6e-10, rel=0.01, abs=0)
    assert {sink.decoder for sink in design.sinks.values()} == {"sequential"}


def test_a_design_for_packets():
    design = cnecc.read_design(STORED / "design-5.json")
    assert (design.packet_size, design.p, design.loss, design.separation) == (100, 0, 0.001, 25)
    assert design.interval[0] < design.error_rate < 1e-8
