import re
from pathlib import Path

CORE = Path(__file__).parents[2] / "cnecc" / "_core"


def test_no_kernel_takes_the_gil_to_look_for_an_exception():
    """After `except? x` or `except *` Cython does so on ordinary returns, and threads queue up."""
    clauses = {
        clause
        for source in [*CORE.rglob("*.pyx"), *CORE.rglob("*.pxd")]
        for clause in re.findall(r"\) *([^()\n]*?) *nogil\b", source.read_text(encoding="utf-8"))
    }
    assert "except -1" in clauses
    assert clauses <= {"", "noexcept", "except -1", "except NULL"}  # C's own functions have none


def test_each_part_is_in_its_module_and_each_twin_has_a_part():
    for module in CORE.glob("*/compiled.pyx"):
        parts = re.findall(r'(?m)^include "(.*)"', module.read_text(encoding="utf-8"))
        assert {*parts, module.name} == {path.name for path in module.parent.glob("*.pyx")}
    twins = {path.stem for path in CORE.with_name("_reference").glob("*.py")}
    assert twins - {path.stem for path in CORE.glob("*/*.pyx")} == {"__init__"}
