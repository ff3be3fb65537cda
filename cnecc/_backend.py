"""Chooses between the compiled kernels and their plain twins. Nothing else asks which runs."""

import os
from typing import TYPE_CHECKING, Any

from ._errors import InputError, one_of, warn


def _choose() -> tuple[str, Any]:
    wanted = os.environ.get("CNECC_BACKEND", "").strip().lower()
    if wanted:
        one_of(wanted, "CNECC_BACKEND", ("avx2", "portable", "python"))
    if wanted != "python":
        try:
            from . import _core
        except ImportError as error:
            problem = f"the compiled core in {os.path.dirname(__file__)} did not load ({error})"
            if wanted:
                raise InputError(f"CNECC_BACKEND is {wanted}, but {problem}") from None
            warn(
                f"cnecc is using plain Python, which is far slower: {problem}. Install it again "
                "with a C compiler, or leave its source folder if that shadows the installed copy."
            )
        else:
            if wanted and wanted not in _core.instruction_sets():
                raise InputError(f"CNECC_BACKEND is {wanted}, which this processor cannot run")
            _core.use_instruction_set(wanted or _core.instruction_sets()[0])
            return _core.instruction_set(), _core
    from . import _reference

    return "python", _reference


if TYPE_CHECKING:
    from . import _reference as kernels

    _NAME: str
else:
    _NAME, kernels = _choose()

__all__ = ["backend", "kernels"]


def backend() -> str:
    """The name of the kernels in use. The variable CNECC_BACKEND forces one at import.

    Returns
    -------
    {"avx2", "portable", "python"}

    Examples
    --------
    >>> backend() in ("avx2", "portable", "python")
    True
    """
    return _NAME
