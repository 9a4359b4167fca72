"""The statistics that are shown, where they differ from those that meet the draws."""

from sparsest.samples.design import Design
from sparsest.samples.statistics.options import Options
from sparsest.samples.statistics.tested import Tested
from sparsest.samples.study import Study


def reported(study: Study, design: Design, options: Options, tested: Tested) -> Tested:
    """Return the statistics to show for the prepared samples of a study."""
    return tested
