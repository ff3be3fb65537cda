import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import cnecc

from helpers import slow

CODES = ["1+z, 1", "1+z+z^4, 1+z^2+z^3+z^4"]


def panels(p, is_drawn=True):
    result = cnecc.simulate("butterfly", CODES, p, symbols=20_000)
    figure = cnecc.plot_error_rates(result)
    if is_drawn:
        FigureCanvasAgg(figure).draw()
    return result, figure.axes


def test_no_errors_lie_below_every_measured_rate():
    result, (axes, _) = panels([0.001, 0.01, 0.1])
    clean = [point for point in result.points if point.sink == "T1" and not point.errors]
    hollow = [y for line in axes.lines if line.get_fillstyle() == "none" for y in line.get_ydata()]
    lowest = min(point.interval[0] for point in result.points if point.errors)
    assert len(hollow) == len(clean) > 1
    assert axes.get_ylim()[0] < min(hollow) <= max(hollow) < lowest
    ticks = dict(zip(axes.get_yticks(), axes.get_yticklabels(), strict=True))
    assert [text.get_text() for y, text in ticks.items() if y <= max(hollow)] == ["no errors\nseen"]
    assert "no errors in 20,000 symbols" in axes.get_legend().get_texts()[-1].get_text()
    assert not axes.get_legend().get_window_extent().overlaps(axes.get_window_extent())


@pytest.mark.parametrize(
    ("p", "scale"),
    [([0.05, 0.2], "linear"), ([1e-4, 0.1], "log"), ([0, 1e-4, 0.1], "symlog"), ([0], "linear")],
)
@pytest.mark.parametrize("is_drawn", [False, slow(True)])
def test_the_axis_of_p(p, scale, is_drawn):
    for axes in panels(p, is_drawn)[1]:
        low, high = axes.get_xlim()
        assert (axes.get_xscale(), low < min(p), high > max(p)) == (scale, True, True)
