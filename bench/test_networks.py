import pytest

import cnecc

from processes import PYTHON, output, peak_bytes

CODE = "1+z^2, 1+z+z^2"


@pytest.mark.parametrize(
    ("decoder", "uses", "target", "rates"),
    [("auto", 10**7, 0.6, (0.0018, 0.0028)), ("network", 10**7, 0.2, (0.0005, 0.0019))],
)
def test_simulation(race, volk, decoder, uses, target, rates):
    def run():
        return cnecc.simulate("butterfly", CODE, 0.05, symbols=uses, decoder=decoder, workers=1)

    assert [rates[0] < point.error_rate < rates[1] for point in run().points] == [True, True]
    work = f"simulation, both sinks of the butterfly, `{decoder}` decoder"
    race(work, run, "VOLK's bits", volk[0], target, (uses, volk[1]), "/s", rounds=7)


def test_simulation_memory(record):
    script = f"assert cnecc.simulate('butterfly', '{CODE}', 0.05, symbols={{}}, workers=1).complete"
    short, long = peak_bytes(script.format(10**6)), peak_bytes(script.format(10**9))
    record("process simulating 10^9 symbols (target: 10^6 symbols + 5%)", long, "B", 1.05 * short)


def test_import(race):
    def importing(statement):
        return lambda: output(*PYTHON, "-c", statement)

    numpy = importing("import numpy")
    race("`import cnecc`, whole process", importing("import cnecc"), "numpy", numpy, 0.5)


@pytest.mark.parametrize("order", [4, 256])
def test_a_first_field(race, order):
    def first_use(q):
        return lambda: output(*PYTHON, "-c", f"import cnecc; cnecc.Polynomial('1+z', {q})")

    race(f"first use of GF({order}), whole process", first_use(order), "GF(2)", first_use(2))
