"""What every public name offers: a docstring, hints that resolve, and whole floats for integers."""

import ast
import inspect
import pickle
import typing
from functools import cached_property

import networkx as nx
import numpy as np
import pytest

import cnecc

from helpers import quiet_design

CODE = cnecc.ConvolutionalCode("1+z^2, 1+z+z^2")


def own_classes(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("cnecc."):
        yield hint
    for inner in (*typing.get_args(hint), *filter(None, [typing.get_origin(hint)])):
        for each in inner if isinstance(inner, list) else [inner]:
            yield from own_classes(each)


def public_members():
    """The public names, their members, and those of the classes that any of them gives."""
    found = {name: getattr(cnecc, name) for name in cnecc.__all__}
    waiting = list(found.values())
    while waiting:
        item = waiting.pop()
        hints = (
            typing.get_type_hints(item) if inspect.isroutine(item) or inspect.isclass(item) else {}
        )
        given = hints.values() if inspect.isclass(item) else [hints.get("return")]
        more = {each.__name__: each for hint in given for each in own_classes(hint)}
        for base in item.__mro__ if inspect.isclass(item) else ():
            for name, member in vars(base).items() if base.__module__.startswith("cnecc.") else ():
                member = member.fget if isinstance(member, property) else member
                member = member.func if isinstance(member, cached_property) else member
                member = getattr(member, "__func__", member)
                if inspect.isroutine(member) and (name[0] != "_" or name == "__init__"):
                    more.setdefault(f"{item.__name__}.{name}", member)
        waiting += [each for name, each in more.items() if name not in found]
        found = more | found
    return found


def test_every_function_has_a_docstring_and_hints_that_resolve():
    members = public_members()
    assert {"Design.decode", "Topology.node", "SinkStream.push", "Field.galois"} <= set(members)
    assert [name for name, x in members.items() if not x.__doc__ and "__" not in name] == []
    functions = {name: x for name, x in members.items() if inspect.isfunction(x)}
    assert [name for name, x in functions.items() if "return" not in typing.get_type_hints(x)] == []


def test_every_attribute_has_a_docstring():
    bare = []
    for name, kind in public_members().items():
        if inspect.isclass(kind):
            assert not kind.__doc__.startswith(f"{name}("), name  # as records make one up
            body = ast.parse(inspect.getsource(kind)).body[0].body
            for line, below in zip(body, [*body[1:], None], strict=True):
                if isinstance(line, ast.AnnAssign) and not isinstance(below, ast.Expr):
                    bare.append(f"{name}.{line.target.id}")
    assert bare == []


CALLS = {
    "bounds": lambda x: [
        f((x(1), x(2)), x(3))
        for f in (cnecc.singleton_bound, cnecc.heller_bound, cnecc.griesmer_bound)
    ],
    "mds": lambda x: cnecc.mds_code("1/2", x(2), x(11)),
    "search": lambda x: cnecc.search("1/2", x(2), x(3), min_d_free=x(5), seed=x(1), workers=x(2)),
    "distances": lambda x: (CODE.column_distances(x(4)), CODE.spectrum(x(3))),
    "bound": lambda x: CODE.union_bound(p=0.01, terms=x(3)),
    "stream": lambda x: CODE.stream_decoder(block=x(4), lookahead=x(9)).latency,
    "octal": lambda x: cnecc.ConvolutionalCode.from_octal("7, 5", "matlab", x(3)),
    "power": lambda x: cnecc.Polynomial("1+z", x(3)) ** x(2),
    "network": lambda x: cnecc.combination_network(x(4), x(2), x(3)).to_dict(),
    "errors": lambda x: cnecc.read_network("example1").transmit([1, 0], [(x(1), "e1", x(1))]),
    "design": lambda x: cnecc.design("butterfly", x(1), k=x(1), stream_format=x(1)).to_dict(),
    "direct": lambda x: cnecc.design("butterfly", method="direct", max_degree=x(1), seed=x(2)).code,
    "verify": lambda x: cnecc.design("butterfly").verify(x(3)),
    "decode": lambda x: cnecc.design("butterfly").decode([0] * 30, "T1", length=x(4)),
    "joint": lambda x: cnecc.joint_design(
        nx.complete_graph(4), 0, 1, x(1), k=x(1), dimension=x(2), seed=x(1), trials=x(3)
    ),
    "simulate": lambda x: cnecc.simulate(
        *("butterfly", CODE, 0.1),
        **{"symbols": x(1000), "max_errors": x(9), "frame_length": x(100), "errors": x(1)},
    ),
    "tradeoffs": lambda x: cnecc.tradeoffs("butterfly", p=0.1, symbols=x(1000), max_degree=x(1)),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_whole_floats(call):
    assert repr(call(float)) == repr(call(np.float32)) == repr(call(int))
    with pytest.raises(cnecc.InputError, match="whole number"):
        call(lambda value: value + 0.5)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "direct", "max_degree": 3},
        {"patterns": [["e1", "e2"], ["e7"]], "trellis": "best"},
        {"code": "1, (1+z^2)/(1+z+z^2)", "processing": "z^5+z^6", "stream_format": 1},
    ],
)
def test_a_reloaded_design_equals_its_original(tmp_path, options):
    design = quiet_design("butterfly", **options)
    design.save(tmp_path / "d")
    assert len({design, cnecc.read_design(tmp_path / "d"), pickle.loads(pickle.dumps(design))}) == 1
    assert design != quiet_design("butterfly", trellis="output")
    assert design != design.network
