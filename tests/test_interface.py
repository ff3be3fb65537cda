"""What every public name offers: a docstring, hints that resolve, and whole floats for integers."""

import ast
import dataclasses
import doctest
import inspect
import pickle
import re
import types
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


def public_calls():
    """Each function, method and constructor that users can call, with its docstring.

    A constructor is described by its class. Records are described by their attributes instead.
    """
    members, calls = public_members(), {}
    for name, member in members.items():
        owner, _, attribute = name.rpartition(".")
        if attribute == "__init__":
            if owner in cnecc.__all__ and not dataclasses.is_dataclass(members[owner]):
                calls[name] = member, inspect.getdoc(members[owner])
        elif inspect.isroutine(member) and callable(getattr(members.get(owner), attribute, member)):
            calls[name] = member, inspect.getdoc(member)
    return calls


def sections_of(docstring):
    _, *parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", docstring or "")
    return dict(zip(parts[::2], parts[1::2], strict=True))


def parameters_of(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def test_every_call_has_numpydoc_sections():
    calls, faults = public_calls(), []
    assert {"design", "Network.__init__", "Polynomial.gcd", "RationalMatrix.of"} <= set(calls)
    for name, (function, docstring) in calls.items():
        sections = sections_of(docstring)
        if ">>>" not in sections.get("Examples", ""):
            faults.append(f"{name} has no Examples")
        gives_nothing = typing.get_type_hints(function).get("return") is type(None)
        if not gives_nothing and not sections.get("Returns", "").strip():
            faults.append(f"{name} has no Returns")
        entries = re.findall(r"(?m)^[^\s:][^:\n]*", sections.get("Parameters", ""))
        described = {word for entry in entries for word in re.findall(r"\w+", entry)}
        if missing := [each for each in parameters_of(function) if each not in described]:
            faults.append(f"{name} does not describe {', '.join(missing)}")
    assert faults == []


def admits_anything(hint):
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    return hint is typing.Any or (is_union and typing.Any in typing.get_args(hint))


def test_no_parameter_is_typed_as_any():
    """Compiled methods have no hints. Type checkers read those of their plain twins."""
    untyped = [
        f"{name}: {parameter}"
        for name, (function, _) in public_calls().items()
        if inspect.isfunction(function)
        for parameter in parameters_of(function)
        if admits_anything(typing.get_type_hints(function).get(parameter, typing.Any))
    ]
    assert untyped == []


def test_the_examples_of_compiled_methods_run():
    """tests/test_docs.py runs the others, and does not look into the extension modules."""
    runner = doctest.DocTestRunner()
    for name, (function, docstring) in public_calls().items():
        if not inspect.isfunction(function):
            runner.run(doctest.DocTestParser().get_doctest(docstring, {}, name, None, 0))
    assert runner.tries > 0
    assert runner.failures == 0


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
