"""Networks whose nodes lie on cycles, though their kernels form none."""

import numpy as np
import pytest

import cnecc

RING = {  # the edges are out of order, and b and c are the two ways of one link
    "c": ("U", "T", "d"),
    "b": ("T", "U", "a"),
    "a": ("s", "T", [1, 0]),
    "d": ("s", "U", [0, 1]),
}


def ring(**more):
    return cnecc.Network(RING | more, "s", {"T": ["a", "c"], "U": ["b", "d"]})


def test_the_matrices_are_those_of_the_paper():
    network = ring()
    assert network.edges == ("a", "b", "d", "c")
    assert not np.tril(network.kernel_matrix()).any()
    assert [str(network.transfer_matrix(sink)) for sink in "TU"] == ["1, 0; 0, z", "z, 0; 0, 1"]
    assert (network.min_cut(), network.t_delay) == (2, 2)
    assert network.instantaneous().transmit([1, 0])["U"].tolist() == [1, 0]


@pytest.mark.parametrize("name", ["ring.toml", "ring.json"])
def test_a_file_keeps_it(tmp_path, name):
    ring().save(tmp_path / name)
    again = cnecc.read_network(tmp_path / name)
    assert (again, again.edges) == (ring(), ring().edges)


def test_one_strand_of_a_link_may_lead_to_another():
    there = {"from": "T", "to": "U", "capacity": 2, "kernel": ["back", "a"]}
    network = ring(there=there, back=("U", "T", "there#2"))
    assert str(network.global_kernels()["there#1"]) == "z^3, 0"


@pytest.mark.parametrize(
    ("more", "loop"),
    [
        ({"b": ("T", "U", {"a": 1, "c": 1}), "c": ("U", "T", {"d": 1, "b": 1})}, "b .*, c "),
        ({"own": ("T", "T", "own"), "after": ("T", "U", "own")}, r"own \(T -> T\)$"),
    ],
)
def test_a_true_loop_is_refused(more, loop):
    with pytest.raises(cnecc.InputError, match=f"kernels form a cycle.*: {loop}"):
        ring(**more)


def test_a_zero_coefficient_closes_no_loop():
    assert ring(b=("T", "U", {"a": 1, "c": 0}), c=("U", "T", {"d": 1, "b": 0})) == ring()


def test_arrows_point_at_their_heads_even_upwards():
    network = ring(own=("T", "T", "a"), home=("U", "s", "b"))
    axes = cnecc.draw_network(network).axes[0]
    places = {t.get_position(): t.get_text() for t in axes.texts if t.get_text() in ("s", "T", "U")}
    heads = [places[t.xy] for t in axes.texts if getattr(t, "arrow_patch", None)]
    tails = [places[tuple(line.get_xydata()[0])] for line in axes.lines]
    drawn = [(e["from"], e["to"]) for e in network.to_dict()["edges"].values()]
    assert list(zip(tails, heads, strict=True)) == drawn
    labels = [t.get_position() for t in axes.texts if "(" in t.get_text()]
    assert len({*labels, *places}) == len(drawn) + 3
