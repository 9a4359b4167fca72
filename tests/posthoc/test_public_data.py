import numpy as np
import pytest

import sparsest
from sparsest.posthoc import discoveries
from verification.studies.discoveries import figures
from verification.studies.real_samples import load


def test_golub(public_data):
    scores = load("golub").scores(1999, np.random.default_rng(0))
    # The better of the templates r and r - 27 on each figure.
    assert (
        np.array(figures(discoveries(scores).curve)) >= 0.85 * np.array([718, 99, 452, 542])
    ).all()
    assert [discoveries(scores, dependence=d).lower_bound for d in ("any", "positive")] == [
        123,
        323,
    ]


def test_the_motor_image_has_the_shares_that_nilearn_gives(public_data):
    """The share is from cluster_level_inference, which takes one-sided p-values."""
    scores = sparsest.read(public_data / "motor_image_10426.nii.gz")
    upper = sparsest.Scores(scores.values, "one_sided_p", voxels=scores.voxels, grid=scores.grid)
    largest = discoveries(upper, dependence="positive").clusters(3.1)[0]
    assert (largest.size, largest.share) == (2169, pytest.approx(0.8036, abs=1e-4))
