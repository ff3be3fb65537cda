"""Topologies with rings, on the command line."""

from pathlib import Path

import networkx as nx
import pytest

from helpers import slow

RING = "ring.txt", "--source=0", "--sink=2", "--sink=4"
CLIQUE = "clique.txt", "--source=0", "--sink=1", "--sink=2", "--sink=3", "--trials=2"


@pytest.fixture(autouse=True)
def graphs(cli, few_trials):
    nx.write_edgelist(nx.lollipop_graph(2, 6), "ring.txt", data=False)
    with open("ring.txt", "a") as file:
        file.write("5 0\n")  # the ring 0 to 5, with the spur 5 - 6 - 7
    nx.write_edgelist(nx.complete_graph(5), "clique.txt", data=False)


def test_a_file_goes_round_a_ring(cli):
    outcome = cli("design", *RING, "--duplex", "--output=d.json", "--json")
    assert (outcome.status, outcome.err, outcome.json["t_s"]) == (0, "", 1)
    assert outcome.json["topology"].items() >= {"duplex": True, "dimension": 2}.items()
    Path("sent").write_bytes(data := bytes(range(256)))
    cli("encode", "d.json", "sent", "-o", "words")
    separation = f"--separation={outcome.json['separation']}"
    cli("transmit", "d.json", "words", "--sink=4", separation, "-o", "heard")
    assert cli("decode", "d.json", "heard", "--sink=4", "-o", "got").status == 0
    assert Path("got").read_bytes() == data


@pytest.mark.parametrize(
    "command",
    [
        ["design"],
        slow(["design", "--method=direct", "--max-degree=2"]),
        ["tradeoffs", "--max-degree=1"],
        slow(["draw", "-o", "ring.svg"]),
        ["simulate", "--code=1, 1+z", "--p=0.1", "--symbols=1000"],
    ],
)
def test_every_command_takes_the_flag_and_falls_back_on_it(cli, command):
    asked, unasked = cli(*command, *RING, "--duplex"), cli(*command, *RING)
    assert (asked.status, asked.err, asked.out) == (unasked.status, "", unasked.out)
    assert unasked.status == 0
    assert unasked.err.count("--duplex") == 1
    refused = cli(*command, *RING, "--duplex", "--directed")
    assert (refused.status, "--directed says" in refused.err) == (2, True)


def test_a_shortfall_is_told_in_one_line(cli):
    outcome = cli("design", *CLIQUE, "--json")
    assert outcome.err == "note: dimension 2 falls short of the min-cut, 4; --duplex reaches 4\n"
    assert outcome.json["topology"].items() >= {"duplex": False, "duplex_dimension": 4}.items()
    assert cli("design", *CLIQUE, "--duplex", "--json").json["n"] == 4
    assert cli("design", *CLIQUE, "--dimension=2").err == ""
    assert cli("design", *CLIQUE, "--dimension=4", "--json").json["topology"]["duplex"]


def test_directed_links_are_given_advice_that_they_can_take(cli):
    nx.write_edgelist(nx.complete_graph(5, nx.DiGraph), "clique.txt", data=False)
    assert "--dimension 4 reaches 4" in cli("design", *CLIQUE, "--directed").err
    assert cli("design", *CLIQUE, "--directed", "--dimension=4", "--json").json["n"] == 4


def test_links_are_named_whether_or_not_they_are_used(cli):
    Path("patterns.txt").write_text("e3\ne6, e7\ne2-\n")
    outcome = cli("design", *RING, "--duplex", "--patterns=patterns.txt", "--json")
    assert (outcome.status, outcome.json["t_s"]) == (0, 1)
    simulate = "simulate", *RING, "--duplex", "--code=1, 1+z", "--p=0", "--symbols=2000", "--json"

    def errors(*options):
        return [point["errors"] for point in cli(*simulate, *options).json["points"]]

    assert errors("--edge-p=e7=0.4") == [0, 0]
    assert min(errors("--edge-p=e3=0.4")) > 0
    assert "unknown edge 'e9'" in cli(*simulate, "--edge-p=e9=0.4").err


def test_a_file_with_no_kernels_may_have_cycles(cli):
    edges = "".join(f'{a}{b} = ["{a}", "{b}"]\n' for a, b in ["sT", "sU", "TU", "UT", "Us"])
    Path("n.toml").write_text(f'source = "s"\nsinks = ["T", "U"]\n[edges]\n{edges}')
    outcome = cli("design", "n.toml", "--save-network=coded.toml", "--json")
    assert (outcome.json["n"], "nodes lie on cycles" in outcome.err) == (2, True)
    assert cli("design", "coded.toml", "--json").json["separation"] == outcome.json["separation"]
    assert "are for topologies" in cli("design", "coded.toml", "--duplex").err
