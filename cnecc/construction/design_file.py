"""A design's file: JSON that holds the choices alone. docs/formats.md describes it."""

from typing import Any

from .._errors import InputError, located, one_of
from .._files.reading import FilePath, check_format, fields, parse_document, read_text
from ..codes.bounds import read_rate
from ..networks import network_file
from ..networks.network import Network
from ..networks.patterns import ErrorPatterns
from ..receivers.processing import process_all
from ..receivers.sink import TRELLIS_RULES
from ..searches.least import Choice
from .plan import Plan, input_code, known_stream_format

FORMAT = 3


def to_document(plan: Plan) -> dict[str, Any]:
    patterns, edges = plan.patterns, plan.network.edges
    return {
        "format": FORMAT,
        "kind": "design",
        "network": plan.network.to_dict(),
        "errors": patterns.most,
        "patterns": [[edges[e] for e in each] for each in patterns.sets] or None,
        "k": plan.k,
        "code": plan.code and str(plan.code),
        "method": plan.method,
        "origin": plan.origin,
        "proven_best": plan.proven_best,
        "processing": {name: str(each.function) for name, each in plan.processing.items()},
        "stream_format": plan.stream_format,
        "trellis": {name: plan.trellis(name) or "none" for name in plan.processing},
    }


def from_document(document: Any) -> Plan:
    check_format(document, FORMAT)
    if not isinstance(document, dict) or document.get("kind") != "design":
        raise InputError("is not a saved design; `cnecc design --output` writes one")
    required = ("format", "kind", "network", "k", "code", "processing", "trellis")
    optional = ("errors", "patterns", "method", "origin", "proven_best", "stream_format")
    table = fields(document, required, optional)
    if table["format"] == 1:  # it had no choice of streams
        table.setdefault("stream_format", 1)
    if table["format"] < 3:  # it had one method, and used the key for the code's origin
        table |= {"method": "paper", "origin": table.get("method", "given")}
    table = fields(table, (*required, "stream_format", "method"), optional)
    network = network_file.from_document(table["network"])
    if not isinstance(network, Network):
        raise InputError("its network has no kernels")
    patterns = ErrorPatterns.of(network, table.get("errors"), table.get("patterns"))
    choice, given = None, table["trellis"]
    if table["code"] is not None:
        code = input_code(network, table["code"])
        choice = Choice(code, str(table.get("origin", "given")), table.get("proven_best") is True)
    k, _ = read_rate((choice.code.k if choice else table["k"], network.n))
    rules = {
        s: one_of(given.get(s) if isinstance(given, dict) else given, "trellis", TRELLIS_RULES)
        for s in network.sinks
    }
    processing = process_all(network, patterns, table["processing"])
    stream_format = known_stream_format(table["stream_format"])
    method = one_of(table["method"], "method", ("paper", "direct"))
    return Plan(network, patterns, processing, k, choice, rules, stream_format, method)


def read_plan(path: FilePath) -> Plan:
    with located(path):
        return from_document(parse_document(read_text(path)))
