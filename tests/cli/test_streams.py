"""Where the commands write, and what they do with streams that are closed."""

import json
import os
import shlex
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
import typer
from forked import MAIN, Forked

import cnecc
from cnecc.cli import application, main

from helpers import CNECC, GRAPH_FILES

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs a POSIX shell")
REPORTS = [
    ["analyze", "1+z^2, 1+z+z^2"],
    ["mds", "--rate", "1/2", "--degree", "1", "--json"],
    ["search", "--rate", "1/2", "--degree", "2", "--format", "csv"],
    ["simulate", "d.json", "--p", "0.1", "--symbols", "1000"],
    ["tradeoffs", "butterfly", "--max-degree", "1"],
    ["verify", "d.json", "--separation", "7"],
]


@pytest.fixture
def saved(cli, butterfly):
    butterfly.save("d.json")


def shell(command):
    script = f'cnecc() {{ {shlex.join(CNECC)} "$@"; }}; {command}'
    return subprocess.run(["sh", "-c", script], capture_output=True, stdin=subprocess.DEVNULL)


@pytest.mark.parametrize("command", REPORTS, ids=lambda command: command[0])
def test_every_report_takes_an_output(cli, saved, command):
    printed = cli(*command)
    assert cli(*command, "-o", "-") == printed
    assert cli(*command, "-o", "report")[:2] == (0, "")
    assert Path("report").read_text() == printed.out != ""
    assert "cannot write none/report" in cli(*command, "--output", "none/report").err


def test_a_file_on_standard_output_is_alone_there(cli):
    outcome = cli("design", "butterfly", "-o", "-")
    assert (outcome.json["kind"], "guarantee" in outcome.err) == ("design", True)
    Path("n").write_text(cli("design", "butterfly", "--save-network", "-").out)
    assert cnecc.read_network("n") == cnecc.read_network("butterfly")
    assert cli("draw", "example1", "-o", "-", "--format", "svg").out.endswith("</svg>\n")
    assert "only one" in cli("design", "butterfly", "-o", "-", "--save-network", "-").err
    assert "must be a file" in cli(*REPORTS[2], "--checkpoint", "-").err
    assert not Path("-").exists()


def test_a_design_comes_from_standard_input(cli):
    Path("piped").write_text(cli("design", "butterfly", "-o", "-").out)
    script = "import os; os.dup2(os.open('piped', os.O_RDONLY), 0)" + MAIN
    with Forked(script, "verify", "-", "--separation=7") as process:
        assert (process.wait(), process.out[:4]) == (0, "safe")
    assert "cannot both" in cli("encode", "-").err


def test_a_plot_goes_to_standard_output(capsysbinary):
    with pytest.raises(SystemExit, match="0"):
        main(["simulate", "butterfly", "--code=1, z", "--p=0.1", "--symbols=100", "--plot", "-"])
    out, err = capsysbinary.readouterr()
    assert out.startswith(b"\x89PNG")
    assert b"T1" in err


@pytest.mark.parametrize(
    ("target", "number"), [("/dev/stdout", 1), ("/dev/fd/99", 99), ("link", 1), ("/dev/stderr", 2)]
)
def test_a_descriptor_is_written_to(cli, target, number):
    Path("log").write_text("before\n")
    Path("link").symlink_to("/dev/stdout")
    script = f"import os; os.dup2(os.open('log', os.O_WRONLY | os.O_APPEND), {number})" + MAIN
    with Forked(script, "design", "butterfly", "--output", target) as process:
        assert process.wait() == 0
    before, _, rest = Path("log").read_text().partition("\n")
    assert (before, json.JSONDecoder().raw_decode(rest)[0]["kind"]) == ("before", "design")


def test_a_read_only_file_stays(cli, butterfly):
    Path("kept").write_text("old")
    Path("kept").chmod(0o444)
    refused = cli("design", "butterfly", "-o", "kept")
    assert (refused.status, refused.err) == (2, "error: cannot write kept: it is read-only\n")
    with pytest.raises(cnecc.InputError, match="read-only"):
        butterfly.save("kept")
    assert Path("kept").read_text() == "old"


@cache
def output_options():
    return [
        (name, flag)
        for name, command in typer.main.get_command(application()).commands.items()
        for option in command.params
        for flag in option.opts
        if flag in ("--output", "--save-network", "--plot", "--checkpoint")
    ]


@pytest.mark.parametrize("name", ["out/", "out/.", "out/..", "d.json/", "p.png/", "", "é" * 200])
def test_a_name_that_no_file_can_have_is_refused(cli, butterfly, name):
    """The inputs are missing, so the refusal has come before any work."""
    butterfly.save("d.json")
    before = Path("d.json").read_bytes()
    assert len(output_options()) >= 17
    for command, flag in output_options():
        if flag != "--checkpoint" or name.isascii():  # a long one fails at the first save
            outcome = cli(command, flag, name)
            assert outcome.status == 2
            assert outcome.err.startswith(f"error: cannot write {name}: "), (command, flag)
    for save in (butterfly.save, butterfly.network.save):
        with pytest.raises(cnecc.InputError, match="cannot write"):
            save(name)
    assert (os.listdir(), Path("d.json").read_bytes()) == (["d.json"], before)


def test_a_checkpoint_cannot_be_a_directory(tmp_path):
    with pytest.raises(cnecc.InputError, match="names a directory"):
        cnecc.search("1/2", 2, checkpoint=f"{tmp_path}/out/")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("letter", ["a", "é", "網", "😀"])
def test_the_longest_name_can_be_written(cli, butterfly, letter):
    name = letter * (os.pathconf(".", "PC_NAME_MAX") // len(os.fsencode(letter)))
    assert cli(*REPORTS[0], "-o", name).status == 0
    butterfly.save(name)
    assert cnecc.read_design(name) == butterfly
    assert os.listdir() == [name]


def test_a_link_stays_a_link_and_its_file_keeps_its_mode(cli):
    Path("link").symlink_to("file")
    assert cli(*REPORTS[0], "-o", "link").status == 0
    Path("file").chmod(0o640)
    assert cli(*REPORTS[1], "-o", "link").status == 0
    assert Path("link").is_symlink()
    assert Path("file").read_text() == cli(*REPORTS[1]).out
    assert Path("file").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ("command", "stream", "name"),
    [
        ("encode d.json", "stdin", "input"),
        ("decode d.json --sink T1 /dev/stdin", "stdin", "input"),
        ("design -", "stdin", "input"),
        ("encode d.json d.json", "stdout", "output"),
        ("design butterfly", "stdout", "output"),
        ("draw example1 -o -", "stdout", "output"),
        ("--version", "stdout", "output"),
        ("--help", "stdout", "output"),
    ],
)
def test_closed_streams(cli, saved, monkeypatch, command, stream, name):
    with monkeypatch.context() as patch:
        patch.setattr(sys, stream, None)  # as Python does when the shell has closed it
        assert cli(*command.split()) == (2, "", f"error: standard {name} is closed\n")


def test_a_closed_stream_that_is_not_needed_does_no_harm(cli, saved):
    assert shell("cnecc encode d.json d.json -o sent <&- >&- 2>&-").returncode == 0
    cli("transmit", "d.json", "sent", "--sink=T1", "-o", "heard")
    result = shell("cat heard | cnecc decode d.json --sink T1 2>&-")
    assert (result.returncode, result.stdout) == (0, Path("d.json").read_bytes())


def test_physical_units_on_the_command_line(cli, few_trials):
    graph = GRAPH_FILES / "physical-units.csv", "--source", "s", "--sink", "t"
    units = "--delay-unit", "2", "--capacity-unit", "1e9"
    assert cli("design", *graph, *units, "--save-network", "n.json").status == 0
    edges = json.loads(Path("n.json").read_text())["edges"]
    assert sorted(edge.get("delay", 1) for edge in edges.values()) == [1, 1, 2, 4]
    none = "--delay", "none", "--capacity", "none"
    assert cli("draw", *graph, *none, "-o", "n.svg").status == 0
    assert cli("tradeoffs", *graph, *none, "--max-degree", "1").status == 0
    assert cli("simulate", *graph, *units, "--code", "1, 1+z", "--p", "0").status == 0
    assert "--capacity-unit" in cli("design", *graph, "--delay", "none").err
    assert "for topologies" in cli("design", "butterfly", *units).err
