import numpy as np

from sparsest.posthoc import discoveries
from verification.studies.discoveries import figures
from verification.studies.real_samples import load


def test_golub(expression_data):
    scores = load("golub").scores(1999, np.random.default_rng(0))
    # The better of the templates r and r - 27 on each figure.
    assert (
        np.array(figures(discoveries(scores).curve)) >= 0.85 * np.array([718, 99, 452, 542])
    ).all()
    assert [discoveries(scores, dependence=d).lower_bound for d in ("any", "positive")] == [
        123,
        323,
    ]
