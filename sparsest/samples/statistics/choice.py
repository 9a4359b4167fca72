"""Which statistic serves the options."""

from collections.abc import Callable
from functools import partial

from sparsest.samples.design import Design
from sparsest.samples.statistics.factors import LessFactors
from sparsest.samples.statistics.linear import linear
from sparsest.samples.statistics.options import Options
from sparsest.samples.statistics.tested import Tested
from sparsest.samples.study import Study

Statistic = Callable[[Study], Tested]


def statistic_for(study: Study, design: Design, options: Options) -> Statistic:
    """Return the statistic, with all that is chosen from the data settled once for every shift."""
    if options.factors:
        return LessFactors.settled(study, design, options)
    return partial(linear, design=design, options=options)
