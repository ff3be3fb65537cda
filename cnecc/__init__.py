"""Convolutional network error-correcting codes for unit-delay, memory-free networks.

The names here are the public interface. The modules that they come from are private, and load when
one of their names is first used.
"""

from contextlib import suppress as _suppress
from importlib import import_module as _import_module

# The kernels are chosen now. A wrong CNECC_BACKEND fails again at the first use of any name, where
# the command line can explain it.
with _suppress(ValueError):
    _import_module("._backend", __name__)

__version__ = "0.1.0"

_HOMES = {
    "._backend": "backend",
    "._errors": "CneccError CneccWarning InputError LimitError NoSolutionError",
    "._jobs.shards": "Progress",
    ".algebra.matrix": "PolynomialMatrix",
    ".algebra.polynomial": "Polynomial",
    ".codes.bounds": "griesmer_bound heller_bound singleton_bound",
    ".codes.code": "ConvolutionalCode",
    ".codes.mds": "mds_code",
    ".construction.design": "Design design read_design",
    ".construction.joint": "joint_design",
    ".networks.examples": "combination_network",
    ".networks.network": "Network",
    ".plotting.network": "draw_network",
    ".plotting.rates": "plot_error_rates",
    ".plotting.tradeoffs": "plot_tradeoffs",
    ".receivers.interface": "Witness",
    ".searches.results": "SearchResult",
    ".searches.search": "search",
    ".simulation.estimates": "EstimateResult",
    ".construction.estimate": "estimate",
    ".simulation.results": "SimulationResult",
    ".construction.simulate": "simulate",
    ".construction.tradeoffs": "tradeoffs",
    ".topologies.reading": "multicast_network read_network read_topology",
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names.split()}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'cnecc' has no attribute {name!r}")
    globals()[name] = value = getattr(_import_module(_MODULES[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return __all__
