import csv
import io
import json
from pathlib import Path

import pytest

import cnecc

CODE = {
    "generator": "1+z^2, 1+z+z^2",
    "degree": 2,
    "d_free": 5,
    "t_dfree": 6,
    "catastrophic": False,
}
HOSTILE = "=1+1 [bold]x[/nope] $\\nope$_% a\x1b[2Jb"  # for spreadsheets, rich, TeX and terminals


def test_analyze(cli):
    assert cli("analyze", CODE["generator"], "--json").json.items() >= CODE.items()
    assert cli("analyze", "1+z, 1+z^2", "--json").json["catastrophic"]
    text = cli("analyze", "133, 171", "--octal", "matlab").out
    assert all(
        part in text for part in ("155, 117", "11, 0, 38, 0, 193", "2, 3, 3, 4, 4, 4, 4", "4/13")
    )
    assert cli("analyze", "1+z^40, 1+z^3+z^70", "--json").json["t_dfree"] is None
    assert cli("analyze", "-1+z, 1", "--field", 3, "--json").json["generator"] == "2+z, 1"


def test_design(cli):
    report = cli("design", "butterfly", "--json", "--sets").json
    expected = {
        "field": 2,
        "n": 2,
        "k": 1,
        "t_s": 2,
        "required_d_free": 5,
        "meets_requirement": True,
        "code": CODE,
        "separation": 7,
    }
    assert report.items() >= expected.items()
    assert (
        report["bounds"].items()
        >= {"t_s": 26, "degree": 26, "field_size": 107, "t_dfree": 1379}.items()
    )
    sink = {
        "transfer": "z, z^3; 0, z^4",
        "processing_function": "z^4",
        "processing": "z^3, z^2; 0, 1",
        "t": 2,
        "m": 1,
        "case": "B",
        "separation": 7,
    }
    assert report["sinks"]["T1"].items() >= sink.items()
    assert report["sinks"]["T1"]["output_code"]["t_dfree"] == 9
    assert len(report["sets"]["W_s"]) == 12
    assert cli("design", "combination", "--errors", 2, "--instantaneous", "--json").json["t_s"] == 2


def test_a_weak_code_gets_its_report_and_a_warning(cli):
    result = cli("design", "butterfly", "--code", "1+z, 1", "--json")
    assert (result.status, result.json["meets_requirement"], result.json["separation"]) == (
        0,
        False,
        None,
    )
    assert result.err == "warning: the code has d_free 3, and these errors need 5\n"


def test_no_decodable_code_still_gets_its_report(cli):
    cnecc.combination_network(field=257).save("big.toml")
    result = cli("design", "big.toml", "--errors", 2, "--method=paper", "--json")
    assert (
        result.status,
        result.json["t_s"],
        result.json["code"],
        result.json["bounds"]["t_s"],
    ) == (1, 4, None, 8)
    assert "What would help" in result.err


def test_verify(cli):
    cli("design", "butterfly", "--output", "d.json")
    assert cli("verify", "d.json", "--separation", 7)[:2] == (
        0,
        "safe: errors 7 or more network uses apart are always corrected\n",
    )
    result = cli("verify", "d.json", "--separation", 6, "--json")
    assert (result.status, result.json["safe"], result.json["witness"]["sink"]) == (1, False, "T1")
    assert "edge e" in cli("verify", "d.json", "--separation", 10, "--trellis", "output").out


def test_search(cli):
    assert (
        cli("search", "--rate", "1/2", "--degree", 2, "--json").json.items()
        >= {"code": CODE, "exhaustive": True}.items()
    )
    table = "search", "--rate", "1/2", "--degree", "1-3", "--min-d-free", 5
    rows = list(csv.reader(io.StringIO(cli(*table, "--format", "csv", "--checkpoint", "c").out)))
    assert rows[1:3] == [
        ["1", "", "", "", "exhaustive"],
        ["2", "5", "6", CODE["generator"], "exhaustive"],
    ]
    assert (
        r"2 & 5 & 6 & $\begin{bmatrix} 1+z^{2} & 1+z+z^{2} \end{bmatrix}$"
        in cli(*table, "--format", "latex").out
    )
    assert [row["degree"] for row in cli(*table, "--json").json["rows"]] == [1, 2, 3]


def test_a_terminal_gets_a_progress_bar(cli, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "120")
    result = cli("search", "--rate", "1/2", "--degree", 6, "--json")
    assert all(part in result.err for part in ("degree 6", "100%", "left; d_free 10, T_dfree 24"))
    assert result.json["exhaustive"]


def test_mds(cli):
    report = cli("mds", "--rate", "1/2", "--degree", 2, "--json").json
    assert (report["field"], report["code"]["d_free"], report["enumerated"]) == (11, 6, True)
    report = cli("mds", "--rate", "1/2", "--degree", 26, "--json").json
    assert (report["field"], report["code"]["d_free"], report["enumerated"]) == (107, 54, False)


def test_simulate(cli):
    options = "--code", CODE["generator"], "--p=0,0.1:0.2:0.1", "--symbols=1e4"
    points = cli("simulate", "butterfly", *options, "--json").json["points"]
    assert [(x["sink"], x["p"]) for x in points] == [
        (s, p) for s in ("T1", "T2") for p in (0, 0.1, 0.2)
    ]
    assert all(
        x["interval"][0] <= x["errors"] / x["symbols"] == x["error_rate"] < x["interval"][1]
        for x in points
    )


def test_a_picture_takes_its_format_from_its_name(cli):
    assert cli("draw", "example1", "-o", "n.pdf").status == 0
    assert Path("n.pdf").read_bytes().startswith(b"%PDF")


def test_from_a_topology(cli):
    Path("ring.csv").write_text("from,to\na,b\nb,c\nc,d\nd,a\nd,spur\n")
    report = cli(
        "design", "ring.csv", "--source", "a", "--sink", "c", "--save-network", "n.toml", "--json"
    ).json
    assert (report["topology"]["min_cut"], report["n"], report["t_s"]) == (2, 2, 1)
    assert len(cnecc.read_network("n.toml").edges) == 4
    assert cli("design", "n.toml", "--json").json["sinks"] == report["sinks"]
    result = cli("design", "ring.csv", "--source", "a", "--sink", "spur")
    assert result.status == 1
    assert "e5 (d - spur)" in result.err


@pytest.mark.parametrize(
    ("code", "shape"), [("1+z^2, 1+z+z^2", (1, 2)), ("1+z, z, 1; z, 1, 1+z+z^2", (2, 3))]
)
def test_a_given_code_sets_the_dimension_of_a_topology(cli, few_trials, code, shape):
    Path("wide.csv").write_text("from,to,capacity\ns,t,4\n")
    options = "wide.csv", "--source", "s", "--sink", "t", "--code", code
    report = cli("design", *options, "--json").json
    assert (report["k"], report["n"]) == shape
    assert cli("simulate", *options, "--p", 0.01, "--symbols", 1000).status == 0
    assert "dimension is 4" in cli("design", *options, "--dimension", 4).err


def test_names_stay_text(cli):
    text = json.dumps(cnecc.read_network("butterfly").to_dict())
    for old in ('"T1"', '"e7"'):
        text = text.replace(old, json.dumps(HOSTILE))
    Path("n.json").write_text(text)
    shown = HOSTILE.replace("\x1b", r"\x1b")
    simulate = "simulate", "n.json", "--code", "1, 1+z", "--p", 0.1, "--symbols", 100
    assert f"\n{shown} " in cli("design", "n.json").out
    assert f" {shown} " in cli(*simulate, "--plot", "p.svg").out
    assert cli("draw", "n.json", "-o", "n.svg").status == 0
    for picture in (Path("p.svg").read_text(), Path("n.svg").read_text()):
        assert picture.startswith("<?xml")
        assert shown in picture
    rows = csv.DictReader(io.StringIO(cli(*simulate, "--format", "csv").out))
    assert [row["sink"] for row in rows] == [f"'{shown}", "T2"]
    assert r"\nope" not in cnecc.design("n.json")._repr_latex_()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["analyze", "1+y, 1"], 2, "unexpected 'y'"),
        (["analyze", "1, z", "--field", 6], 2, "not a prime power"),
        (["analyze", "7, 5", "--octal", "matlab", "--constraint-lengths", "x"], 2, "whole number"),
        (["design", "buterfly"], 2, "did you mean 'butterfly'"),
        (["design", "missing.toml"], 2, "missing.toml: cannot be read"),
        (["design", "butterfly", "--k", 2], 2, "k < n"),
        (["design", "butterfly", "--field", 3], 2, "for topologies"),
        (["design", "butterfly", "--output", "no/such/d.json"], 2, "cannot write"),
        (["search", "--rate", "2/2", "--degree", 1], 2, "k < n"),
        (["search", "--rate", "1/2", "--degree", "2-30"], 2, "too large"),
        (
            ["search", "--rate", "1/2", "--degree", 7, "--min-d-free", 11],
            1,
            "there is no rate 1/2 code",
        ),
        (["mds", "--rate", "1/2", "--degree", 2, "--field", 4], 1, "GF(11) is the least"),
        (["simulate", "butterfly", "--code", "1, z", "--p", 0.7], 2, "largest p is 0.500245"),
        (["simulate", "butterfly", "--code", "1, z", "--p", 0.1, "--plot", "x.gif"], 2, ".png"),
        (["verify", "nothing.json", "--separation", 3], 2, "cannot be read"),
    ],
)
def test_failures_give_one_message(cli, arguments, status, message):
    result = cli(*arguments)
    assert (result.status, result.out, result.err.count("\n")) == (status, "", 1)
    assert message in result.err


def test_search_objectives(cli):
    search = "search", "--rate=1/2", "--objective"
    assert cli(*search, "spectrum", "--degree=4", "--json").json["input_weights"][:3] == [4, 12, 20]
    table = cli(*search, "profile", "--degree=5-6", "--format=csv").out.splitlines()
    assert table[0] == "degree,d_free,T_dfree,column distances,generator,search"
    assert table[2].startswith('6,10,25,"2, 3, 3, 4, 4, 5, 5",')
    assert cli(*search, "profile", "--degree=4", "--pareto").status == 2


def test_analyze_gives_the_feedback_in_octal(cli):
    facts = cli("analyze", "1, (1+x+x3)/(1+x2+x3)", "--json").json
    assert facts["octal"]["matlab"] == [["13/13", "15/13"]]
    assert facts["feedback"] == {"matlab": ["13"], "lsb": ["15"], "left": ["54"]}
    assert "feedback, matlab     13" in cli("analyze", "1, 15/13", "--octal", "matlab").out
    assert cli("analyze", "1, 1+z", "--json").json["feedback"] is None


def test_the_set_of_a_sink_named_s_is_kept(cli):
    cnecc.Network({"a": ("u", "s", [1, 0]), "b": ("u", "s", [1, 1])}, "u", ["s"]).save("net.toml")
    sets = cli("design", "net.toml", "--sets", "--json").json["sets"]
    assert sets["W_s, the sink"] != sets["W_s"]
