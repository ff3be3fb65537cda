"""What `simulate` and `estimate` do with the error rates that they find."""

from functools import partial
from typing import Annotated

import typer

from .._errors import WorkersLost
from .._files.reports import Part
from ..plotting.canvas import picture_format
from ..simulation.estimates import EstimateResult, estimate_report
from ..simulation.results import SimulationResult, simulation_report
from .common import INTERRUPTED, show, styled
from .streams import output_option, path_of, report_path

Plot = Annotated[str | None, output_option("Draw the curves, as PNG, SVG or PDF.")]


def _report(result: SimulationResult | EstimateResult) -> list[Part]:
    if isinstance(result, EstimateResult):
        return estimate_report(result)
    return simulation_report(result)


class Outputs:
    """The options are checked at once, before any work is done."""

    def __init__(self, output: str | None, plot: str | None, style: str, as_json: bool) -> None:
        self._style = style
        self._as_json = as_json
        self._printed = report_path(output, plot)
        self._plot = None if plot is None else path_of(plot)
        if self._plot is not None:
            picture_format(self._plot)

    def put(self, result: SimulationResult | EstimateResult, loss: WorkersLost | None) -> None:
        """A run that was stopped prints what it has, and draws nothing."""
        text = partial(styled, self._style, partial(_report, result), result.to_csv)
        show(self._as_json, result.to_dict, text, self._printed)
        if loss:
            raise loss
        if not result.complete:
            raise typer.Exit(INTERRUPTED)
        if self._plot is not None:
            from ..plotting.rates import plot_error_rates

            plot_error_rates(result, self._plot)
