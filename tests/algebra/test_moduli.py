"""Fields with another irreducible polynomial than the default."""

import json
import operator
import pickle
from functools import cache

import galois
import numpy as np
import pytest

import cnecc
from cnecc import ConvolutionalCode, InputError, _reference
from cnecc.algebra.field import as_field, field_modulo

from helpers import FILLS, extreme, figures, quiet_design, random_code, spaced_errors

UNCOMPILED = {"compile": "python-calculate"}  # compiling takes galois seconds
AES = galois.GF(256, irreducible_poly=0x11B, primitive_element=3, verify=False, **UNCOMPILED)
MODULI = [(9, "x^2+1"), (16, "x^4+x^3+x^2+x+1"), (16, 25), (125, "x^3+x+1"), (256, "0x11b")]
WITH_WIDE_MODULI = [*MODULI, (512, 0x203), (65536, 0x1002B)]


def test_the_field_of_aes():
    code = ConvolutionalCode("1, 2+z", AES)
    assert code.encode([128]).tolist() == [128, 27, 0, 128]
    assert type(code.encode(AES([128]))) is code.field.galois is AES
    assert eval(repr(code), {"ConvolutionalCode": ConvolutionalCode, "galois": galois}) == code
    assert pickle.loads(pickle.dumps(code)) == code != ConvolutionalCode("1, 2+z", 256)
    with pytest.raises(InputError, match=r"over GF\(256\), not GF\(256\) modulo x\^8\+x\^4"):
        code.encode(galois.GF(256, **UNCOMPILED)([128]))
    with pytest.raises(InputError, match="is over GF"):
        cnecc.Polynomial("z", AES) * cnecc.Polynomial("z", 256)
    assert field_modulo(256, 0x11D) is as_field(256)
    assert as_field(galois.GF(7, primitive_element=5, **UNCOMPILED)) is as_field(7)


@cache
def twin_of(order, modulus):
    p = as_field(order).characteristic
    number = galois_number(field_modulo(order, modulus).modulus, p)
    twin = _reference.Field(p, [int(digit) for digit in np.base_repr(number, p)[::-1]])
    twin.mul = cache(twin.mul)  # both backends ask for the same products
    twin.add = operator.xor if p == 2 else cache(twin.add)
    return twin


def galois_number(text, p):
    return int(galois.Poly.Str(text, galois.GF(p, **UNCOMPILED)))


@pytest.mark.parametrize("fill", FILLS)
@pytest.mark.parametrize(("order", "modulus"), WITH_WIDE_MODULI)
def test_products_on_every_backend(core, rng, order, modulus, fill):
    field, twin = field_modulo(order, modulus), twin_of(order, modulus)
    a, b = (extreme(rng, order, size, fill).tolist() for size in (70, 9))
    expected = (_reference.Poly(twin, a) * _reference.Poly(twin, b)).coefficients
    assert (core.Poly(field, a) * core.Poly(field, b)).coefficients == expected


@pytest.mark.parametrize(("order", "modulus"), WITH_WIDE_MODULI)
def test_powers(order, modulus):
    powers = field_modulo(order, modulus).powers()
    assert sorted(powers) == list(range(1, order))
    assert order > 512 or powers == twin_of(order, modulus).powers()


@pytest.mark.parametrize(("order", "modulus"), MODULI[:3])
def test_distances_are_those_of_the_isomorphic_code(rng, order, modulus):
    field, usual = field_modulo(order, modulus), as_field(order)
    images = (
        {0: 0} | {x: usual.powers()[i * e % (order - 1)] for i, x in enumerate(field.powers())}
        for e in range(1, order)
    )
    image = next(
        f for f in images if all(f[field.add(x, 1)] == usual.add(f[x], 1) for x in range(order))
    )
    for degrees, n in [([2], 2), ([1, 1], 3), ([3], 2)] * 3:
        code = random_code(rng, field, degrees, n)
        rows = [[[image[c] for c in x.coefficients] for x in row] for row in code.generator.rows]
        assert figures(code) == figures(ConvolutionalCode(rows, usual))
    assert cnecc.mds_code("1/2" if order == 9 else "1/3", 1, field).free_distance() in (4, 6)


@pytest.mark.parametrize(
    ("order", "modulus", "degree"),
    [
        (*MODULI[0], 2),
        *((*each, 1) for each in MODULI[1:3]),
        *(pytest.param(*each, 2, marks=pytest.mark.exhaustive) for each in MODULI[1:3]),
    ],
)
def test_searches_find_as_many_codes_as_good(order, modulus, degree):
    fields = field_modulo(order, modulus), order
    ours, theirs = (cnecc.search("1/2", degree, each, all_optima=True) for each in fields)
    assert (figures(ours.code), len(ours.codes)) == (figures(theirs.code), len(theirs.codes))


@pytest.mark.parametrize("method", ["paper", "direct"])
@pytest.mark.parametrize("name", ["n.toml", "n.json"])
def test_files_keep_the_modulus(rng, tmp_path, name, method):
    field = AES if method == "direct" else field_modulo(9, "x^2+1")
    network = cnecc.combination_network(4, 2, field)
    network.save(tmp_path / name)
    assert cnecc.read_network(tmp_path / name) == network
    assert network != cnecc.combination_network(4, 2, network.field.order)
    quiet_design(tmp_path / name, method=method).save(tmp_path / "d.json")
    design = cnecc.read_design(tmp_path / "d.json")
    assert design.code.field is network.field
    assert design.to_dict()["modulus"] == network.field.modulus
    message = rng.integers(0, network.field.order, 60)
    errors = spaced_errors(rng, network, design.separation, 60)
    for sink, received in network.transmit(design.encode(message), errors).items():
        assert np.array_equal(design.decode(received, sink), message)


def test_a_checkpoint_knows_its_modulus(tmp_path):
    cnecc.search("1/2", 1, field_modulo(9, "x^2+1"), checkpoint=tmp_path / "c")
    with pytest.raises(InputError, match="another run"):
        cnecc.search("1/2", 1, 9, checkpoint=tmp_path / "c")


@pytest.mark.parametrize(
    ("modulus", "fault"),
    [
        ("x^8+1", "has a factor"),
        ("x^8+x^2+1", "has a factor"),  # the square of x^4+x+1
        (0x11B ^ 0xE, "has a factor"),
        ("x^4+x+1", "of degree 8"),
        ("x^8+2x+1", "no polynomial"),
        ("x^8+x^8+", "no polynomial"),
        ([1], "whole number"),
    ],
)
def test_a_bad_modulus(file, modulus, fault):
    table = cnecc.combination_network(field=256).to_dict() | {"modulus": modulus}
    with pytest.raises(InputError, match=fault):
        cnecc.read_network(file(json.dumps(table)))
