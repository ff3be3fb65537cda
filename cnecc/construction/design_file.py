"""A design's file: JSON with the choices, and any error rates. docs/formats.md describes it."""

from typing import Any

from .._errors import InputError, located, one_of, probability, warn
from .._files.reading import FilePath, check_format, fields, parse_document, read_text
from .._jobs.checkpoints import digest
from ..codes.bounds import read_rate
from ..networks import network_file
from ..networks.error_model import ErrorModel
from ..networks.network import Network, file_of
from ..receivers.sink import sinks_under
from ..searches.least import Choice
from ..simulation.estimates import LinkShare
from ..simulation.statistics import Estimate
from .error_rates import ErrorRates
from .plan import ERROR_RATE, PACKET_FORMAT, Plan, input_code, known_stream_format, rule_of

FORMAT = 5
_LATER_KEYS = ("p", "receivers", "error_rates", "packet_size", "loss")
_STORED_RECEIVERS = ("sequential", "syndrome", "input", "output")


def to_file(plan: Plan) -> dict[str, Any]:
    document = _document(plan, file_of(plan.network))
    if rates := plan.error_rates:
        found = {
            "sinks": {name: [rate, *interval] for name, (rate, interval) in rates.sinks.items()},
            "links": [[link.name, *link.ends, link.share] for link in rates.links],
        }
        document["error_rates"] = found | {"checksum": _checksum(plan, found)}
    return document


def _checksum(plan: Plan, rates: dict[str, Any]) -> str:
    return digest([to_document(plan), rates])


def _restore_rates(plan: Plan, p: float, saved: Any) -> None:
    """The rates take long to estimate, so they are stored. An edit has them estimated anew."""
    plan.p = p
    found = {key: saved.get(key) for key in ("sinks", "links")} if isinstance(saved, dict) else {}
    if found and saved.get("checksum") == _checksum(plan, found):
        sinks = {name: Estimate(x[0], (x[1], x[2])) for name, x in saved["sinks"].items()}
        links = [LinkShare(name, (a, b), share) for name, a, b, share in saved["links"]]
        plan.error_rates = ErrorRates(sinks, links)
    elif plan.runs:
        warn("the design's file was changed, so its error rate is estimated again")
        plan.measure(p)


def to_document(plan: Plan) -> dict[str, Any]:
    """What equality and checkpoints go by: the file, less the links that the network leaves out."""
    return _document(plan, plan.network.to_dict())


def _least_format(plan: Plan, network: dict[str, Any]) -> int:
    """A design that needs no later format can be read by earlier versions of cnecc too."""
    if plan.errors.packet_size or plan.errors.loss:
        return 5
    return 3 if network["format"] == 1 and plan.p is None else 4


def _document(plan: Plan, network: dict[str, Any]) -> dict[str, Any]:
    edges = plan.network.edges
    document = {
        "format": _least_format(plan, network),
        "kind": "design",
        "network": network,
        "errors": plan.patterns.most,
        "patterns": [[edges[e] for e in each] for each in plan.patterns.sets] or None,
        "k": plan.k,
        "code": None if plan.code is None else str(plan.code),
        "method": plan.method,
        "origin": plan.origin,
        "proven_best": plan.proven_best,
        "processing": {name: str(sink.processing.function) for name, sink in plan.sinks.items()},
        "stream_format": plan.stream_format,
        "trellis": {name: plan.trellis(name) or "none" for name in plan.sinks},
    }
    if plan.p is not None:
        document["p"] = plan.p
    if document["format"] == 5:
        document |= {"packet_size": plan.errors.packet_size, "loss": plan.errors.loss}
    if plan.method == ERROR_RATE:
        document["receivers"] = {name: each.chosen for name, each in plan.receivers.items()}
    return document


def from_document(document: Any) -> Plan:
    check_format(document, FORMAT)
    if not isinstance(document, dict) or document.get("kind") != "design":
        raise InputError("is not a saved design; `cnecc design --output` writes one")
    required = ("format", "kind", "network", "k", "code", "processing", "trellis")
    optional = (
        "errors",
        "patterns",
        "method",
        "origin",
        "proven_best",
        "stream_format",
        *_LATER_KEYS,
    )
    table = fields(document, required, optional)
    if table["format"] == 1:  # it had no choice of streams
        table.setdefault("stream_format", 1)
    if table["format"] < 3:  # it had one method, and used the key for the code's origin
        table |= {"method": "paper", "origin": table.get("method", "given")}
    table = fields(table, (*required, "stream_format", "method"), optional)
    network = network_file.from_document(table["network"])
    if not isinstance(network, Network):
        raise InputError("its network has no kernels")
    errors = ErrorModel.of(network, table.get("errors"), table.get("patterns"))
    errors = errors.carrying(table.get("packet_size"), table.get("loss"))
    choice = None
    if table["code"] is not None:
        code = input_code(network, table["code"])
        choice = Choice(code, str(table.get("origin", "given")), table.get("proven_best") is True)
    k, _ = read_rate((choice.code.k if choice else table["k"], network.n))
    trellises = table["trellis"]
    if not isinstance(trellises, dict):
        trellises = dict.fromkeys(network.sinks, trellises)
    rules = {sink: rule_of(trellises.get(sink)) for sink in network.sinks}
    method = one_of(table["method"], "method", ("paper", "direct", ERROR_RATE))
    if method == ERROR_RATE:
        names = table.get("receivers")
        if not isinstance(names, dict) or set(names) != set(network.sinks):
            raise InputError("its receivers must name one for each sink")
        rules = {sink: one_of(names[sink], "receiver", _STORED_RECEIVERS) for sink in network.sinks}
    p = None if table.get("p") is None else probability(table["p"], "p")
    if p is not None:
        errors = errors.with_law("independent").at(p)
    sinks = sinks_under(errors, table["processing"])
    stream_format = table["stream_format"]
    if not errors.packet_size:
        stream_format = known_stream_format(stream_format)
    elif stream_format != PACKET_FORMAT or not {*rules.values()} <= {"sequential", "syndrome"}:
        raise InputError(
            f"a design for packets has the stream format {PACKET_FORMAT}, and no trellis"
        )
    plan = Plan(sinks, k, choice, rules, stream_format=stream_format, method=method)
    if p is not None:
        _restore_rates(plan, p, table.get("error_rates"))
    return plan


def read_plan(path: FilePath) -> Plan:
    with located(path):
        return from_document(parse_document(read_text(path)))
