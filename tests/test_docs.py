"""The examples of the README, the manual and the docstrings.

A page's blocks run in order in one empty folder: `pycon` as doctests, `console` in a shell, and one
whose fence names a file is written there. `sh` blocks install or take long, and do not run. The
pages run with `-m exhaustive`.
"""

import doctest
import importlib
import io
import os
import pkgutil
import re
import shlex
import shutil
import subprocess
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import pytest
import typer

import cnecc
from cnecc import _limits
from cnecc.cli import application, main

from helpers import CNECC

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return re.findall(r"(?ms)^```(\w*) ?(\S*)\n(.*?)^```$", page.read_text(encoding="utf-8"))


def shell(command):
    script = f'cnecc() {{ {shlex.join(CNECC)} "$@"; }}; exec 2>&1; {command}'
    environment = os.environ | {"PYTHONUTF8": "1"}
    result = subprocess.run(["bash", "-c", script], capture_output=True, env=environment)
    return result.stdout.decode()


def output_of(command):
    """A lone cnecc command needs no shell, and so no new interpreter."""
    command = command.replace("\\\n", "")
    if not command.startswith("cnecc ") or re.search(r"[|<>&;$*]", command):
        return shell(command)
    output = io.StringIO()
    with redirect_stdout(output), redirect_stderr(output), suppress(SystemExit):
        main(shlex.split(command)[1:])
    return output.getvalue()


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples need bash")
@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if {"pycon", "console"} & {block[0] for block in blocks(page)}],
    ids=lambda page: page.name,
)
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, file, text in blocks(page):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        elif language == "console":
            for command, wanted in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*\n)((?:(?!\$ ).*\n)*)", text):
                got = output_of(command)
                assert doctest.OutputChecker().check_output(wanted, got, FLAGS), command + got


def test_docstrings():
    modules = [info.name for info in pkgutil.walk_packages(cnecc.__path__, "cnecc.")]
    results = [
        doctest.testmod(importlib.import_module(name), optionflags=FLAGS)
        for name in modules
        if name != "cnecc.__main__" and "._core." not in name
    ]
    assert sum(result.attempted for result in results) > 20
    assert not sum(result.failed for result in results)


def test_the_manual_is_complete():
    def missing(page, words):
        text = (ROOT / page).read_text(encoding="utf-8")
        return [word for word in words if not re.search(rf"{word}(?![\w-])", text)]

    commands = typer.main.get_command(application()).commands.values()
    flags = {flag for command in commands for option in command.params for flag in option.opts}
    assert not missing("docs/cli.md", [flag for flag in flags if flag.startswith("--")])
    assert not missing("docs/api.md", cnecc.__all__)
    assert not missing("docs/limits.md", map(_limits._variable, _limits.DEFAULTS))
    assert not missing("README.md", [f"docs/{page.name}" for page in PAGES[1:]])


def prose(page):
    """The page without its fenced blocks."""
    return re.sub(r"(?ms)^```.*?^```$", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """The names that GitHub gives to the page's headings. It numbers those that repeat."""
    found = set()
    for heading in re.findall(r"(?m)^#+ (.*)", prose(page)):
        words = re.sub(r"\]\(.*?\)", "", heading)
        name = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
        anchor, repeats = name, 0
        while anchor in found:
            repeats += 1
            anchor = f"{name}-{repeats}"
        found.add(anchor)
    return found


def broken_links(page):
    """The links and pictures whose file or heading does not exist. Web links are not followed."""
    broken = []
    for link in re.findall(r"\]\((.*?)\)", re.sub(r"`[^`]*`", "", prose(page))):
        if "://" in link:
            continue
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    assert broken_links(page) == []


def test_broken_links_are_found(tmp_path):
    (tmp_path / "other.md").write_text("# A [design](page.md)'s `p`\n## Use\n## Use\n")
    page = tmp_path / "page.md"
    page.write_text(
        "# Top\n```sh\n# Comment\n[code](a.md)\n```\n"
        "`x[0](y)` [web](https://example.org) [`self`](#top)\n"
        "[a](other.md#a-designs-p) [b](other.md#use-1)\n"
        "[c](#comment) [d](other.md#top) [e](gone.md) ![f](gone.png)\n"
    )
    assert broken_links(page) == ["#comment", "other.md#top", "gone.md", "gone.png"]


@pytest.mark.parametrize("is_small", [True, pytest.param(False, marks=pytest.mark.exhaustive)])
def test_the_tables(monkeypatch, is_small):
    """Every code has its figures, and the rows that take little time are searched again."""
    monkeypatch.setenv("CNECC_MAX_STEPS", "1e9")
    sections = (ROOT / "docs/tables.md").read_text(encoding="utf-8").split("\n## ")[2:]
    assert sections
    for section in sections:
        rate, field, last = re.search(
            r"--rate (\S+) --field (\d+) --degree 1-(\d+)", section
        ).groups()
        rows = re.findall(r"\| (\d+) \| (\d+) \| (\d+) \| `(.*)` \|", section)
        assert len(rows) == int(last)
        for *figures, text in rows:
            if (int(field) ** int(figures[0]) <= 16) != is_small:
                continue
            if field == "2":
                code = cnecc.ConvolutionalCode.from_octal(text, "matlab")
            else:
                code = cnecc.ConvolutionalCode(text, int(field))
            assert [code.degree, code.free_distance(), code.t_dfree()] == list(map(int, figures))
            if code.degree <= 6 and int(field) ** code.degree <= 4096:
                assert cnecc.search(rate, code.degree, int(field)).code == code


@pytest.mark.parametrize(
    "degrees", [range(1, 5), pytest.param(range(5, 11), marks=pytest.mark.exhaustive)], ids=str
)
def test_the_designers_table(degrees):
    section = (ROOT / "docs/tables.md").read_text(encoding="utf-8").split("\n## ")[1]
    rows = [line.split("|")[1:-1] for line in re.findall(r"(?m)^\| \d.*", section)]
    assert [(int(row[0]), len(row)) for row in rows] == [(d, 13) for d in range(3, 16)]
    for d_free, *cells in rows:
        for degree in degrees:
            code = cnecc.search("1/2", degree, min_d_free=int(d_free)).code
            assert cells[degree - 1].strip() == (str(code.t_dfree()) if code else "")
