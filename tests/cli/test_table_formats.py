"""--format csv and latex in every command that prints a table, and tables in notebooks."""

import csv
import io
import json
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import cnecc

FIRST = r"[a_b%&$x$#\nope~^<i>|{}"
SECOND = "*Zu\u0308rich--São,,'t_s'!`\"1e-06"
COMMANDS = {
    "design": ["design", "n.json", "--sets"],
    "design for a p": ["design", "n.json", "--p", 0.01, "--method", "paper"],
    "design by a weak code": ["design", "n.json", "--code", "1+z, 1"],
    "tradeoffs": ["tradeoffs", "n.json", "--max-degree", 2, "--p", 0.01, "--symbols", 100],
    "search": ["search", "--rate", "1/11", "--degree", 1, "--objective", "profile"],
    "simulate": ["simulate", "d.json", "--p", "1e-6,0.1", "--symbols", 100, "--baseline"],
    "estimate": ["estimate", "d.json", "--p", 1e-4],
    "mds": ["mds", "--rate", "2/3", "--degree", 2],
    "unsafe": ["verify", "d.json", "--separation", 6],
    "safe": ["verify", "d.json", "--separation", 7],
}


def save_butterfly(first, second):
    """The butterfly, with those names for its sinks, in n.json; and its design in d.json."""
    text = json.dumps(cnecc.read_network("butterfly").to_dict())
    text = text.replace('"T1"', json.dumps(first)).replace('"T2"', json.dumps(second))
    Path("n.json").write_text(text)
    design = cnecc.design("n.json")
    design.save("d.json")
    return design


def records(outcome):
    return list(csv.DictReader(io.StringIO(outcome.out)))


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_csv_is_one_table_with_no_formula(cli, command):
    save_butterfly("=1+1", "@sum")
    header, *rows = csv.reader(io.StringIO(cli(*command, "--format", "csv").out))
    assert len(set(header)) == len(header) > 1
    assert {len(row) for row in rows} == {len(header)}
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_an_unknown_format_is_refused_before_the_work(cli, command):
    outcome = cli(*command, "--format", "xml")  # its files are not even there
    assert outcome.status == 2
    assert "latex" in outcome.err


def test_a_designs_csv_has_its_figures(cli):
    first, second = records(cli("design", "butterfly", "--sets", "--format", "csv"))
    expected = {
        "sink": "T2",
        "transfer": "z^3, 0; z^4, z",
        "output_d_free": "6",
        "output_t_dfree": "12",
        "separation": "7",
        "separation_on_output": "8",
        "separation_kind_on_output": "exact",
        "d_free": "5",
        "bound_field_size": "107",
        "error_rate": "",
    }
    assert second.items() >= expected.items()
    assert [row["W_T"].count("(") for row in (first, second)] == [8, 7]


@pytest.mark.parametrize(
    ("command", "rows"),
    [
        ("design for a p", lambda document: document["sinks"].values()),
        ("tradeoffs", lambda document: document["rows"]),
    ],
)
def test_csv_has_the_error_rates_of_the_json(cli, command, rows):
    save_butterfly("T1", "T2")
    listed = records(cli(*COMMANDS[command], "--format", "csv"))
    found = [
        [float(x[key]) for key in ("error_rate", "interval_low", "interval_high")] for x in listed
    ]
    document = cli(*COMMANDS[command], "--json").json
    assert found == [[row["error_rate"], *row["interval"]] for row in rows(document)]


def test_latex_sets_formulas_but_not_names(cli):
    save_butterfly(FIRST, SECOND)
    text = cli("design", "n.json", "--sets", "--format", "latex").out
    assert r"$\begin{bmatrix} z & z^{3} \\ 0 & z^{4} \end{bmatrix}$" in text
    assert r"B: $T_{d_\mathrm{free}}$ 9" in text
    assert "\n" r"{}[a\_b\%\&\$x\$\#\textbackslash{}nope" in text
    assert "\n" r"{}*Zürich-{}-São,{},\textquotesingle{}t\_s" in text
    assert "$W_T$ (7) & (0, 0) (0, 1) (1, 0) ($z$, 0) ($z^{2}$, 0)" in text
    assert "1e-06 &" in text
    assert r"& $1 \cdot 10^{-6}$ &" in cli(*COMMANDS["simulate"], "--format", "latex").out


@pytest.mark.exhaustive
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs pdflatex")
def test_latex_compiles(cli):
    save_butterfly(FIRST, SECOND)
    pieces = [cli(*command, "--format", "latex").out for command in COMMANDS.values()]
    assert all(r"\begin{tabular}" in piece for piece in pieces)
    start = r"\documentclass{article} \usepackage{amsmath} \begin{document}"
    Path("all.tex").write_text("\n\n".join([start, *pieces, r"\end{document}"]), encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "all.tex"]
    run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    assert run.returncode == 0, run.stdout.decode(errors="replace")


def first_table(result):
    page = ElementTree.fromstring(result._repr_html_())
    assert "mathjax_ignore" in page.get("class")
    assert page.find(".//i") is None
    return [[cell.text for cell in row] for row in page.find("table").iter("tr")]


def test_results_show_as_tables_in_a_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    design = save_butterfly(FIRST, SECOND)
    simulated = first_table(cnecc.simulate(design, p=0.1, symbols=100))
    assert [row[1] for row in simulated] == ["sink", FIRST, SECOND]
    estimated = first_table(cnecc.estimate(design, 0.01))
    assert [row[0] for row in estimated] == ["sink", FIRST, SECOND]
    assert first_table(cnecc.tradeoffs("n.json", max_degree=2))[-1][-1] == "--method paper"
    found = first_table(cnecc.search("1/2", 2))
    assert found[1] == ["2", "5", "6", "1+z², 1+z+z²", "exhaustive"]
    assert first_table(cnecc.search("1/2", 2, min_d_free=9))[1] == [*"----", "exhaustive"]
