from typing import Annotated

from .._files.reports import Formula
from ..codes.bounds import singleton_bound
from ..codes.mds import mds_code
from .common import AsJson, Rate, TableStyle, labelled, option, show
from .streams import Report


def mds(
    rate: Rate,
    degree: Annotated[int, option("D", "The degree.")],
    field: Annotated[
        int | None, option("Q", "The order of the field. [default: the least that serves]")
    ] = None,
    style: TableStyle = "table",
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Construct a code that meets the generalized Singleton bound."""
    code = mds_code(rate, degree, field)
    facts = code.to_dict()
    enumerated = facts["d_free"] is not None
    if not enumerated:
        facts["d_free"] = singleton_bound(rate, degree)
    lines = [
        ("field", code.field),
        ("generator", Formula(code)),
        ("degree", code.degree),
        ("d_free", f"{facts['d_free']} ({'enumerated' if enumerated else 'by the construction'})"),
        ("T_dfree", facts["t_dfree"] or "too large to compute"),
    ]
    document = {"field": code.field.order, "code": facts, "enumerated": enumerated}
    show(as_json, lambda: document, lambda: labelled(lines, style), output)
