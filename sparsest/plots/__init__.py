"""Matplotlib figures. Each takes the data or a Sketch, and `ax=`, and returns the axes.

The numbers behind them are in `sparsest.plots.curves`, which needs no Matplotlib.
"""

from sparsest.plots.discovery_panels import ranked_bounds, volcano
from sparsest.plots.panels import effect_profile, histogram, pvalue_curve, sigma_curve
from sparsest.plots.report import check_figure_path, report_figure
from sparsest.plots.shift_panels import shift_curve
from sparsest.plots.tail_panels import tail_counts

__all__ = [
    "check_figure_path",
    "effect_profile",
    "histogram",
    "pvalue_curve",
    "ranked_bounds",
    "report_figure",
    "shift_curve",
    "sigma_curve",
    "tail_counts",
    "volcano",
]
