"""Every chart, described once as data. A function gives None when there is nothing to draw."""

from core.report.charts.history import coverage_chart, elements_chart, timeline_chart
from core.report.charts.landscape import (
    close_up,
    comparison_chart,
    has_chi2,
    landscape_chart,
    landscape_readout,
    with_detail,
)
from core.report.charts.residuals import residual_chart, residual_distribution_charts
from core.report.charts.surfaces import surface_charts
from core.report.charts.thrust import thrust_chart
from core.report.charts.units import with_dv_unit

__all__ = [
    "close_up",
    "comparison_chart",
    "coverage_chart",
    "elements_chart",
    "has_chi2",
    "landscape_chart",
    "landscape_readout",
    "residual_chart",
    "residual_distribution_charts",
    "surface_charts",
    "thrust_chart",
    "timeline_chart",
    "with_detail",
    "with_dv_unit",
]
