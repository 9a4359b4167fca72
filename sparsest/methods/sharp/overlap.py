"""Weights for kernels that cannot all be at their worst at once (Lemma 9 of docs/sharp-method.md).

A kernel spends its whole weight only if every free mean lies where its moment is largest, and
those places differ between kernels. So the weights need not sum to 1: it is enough that they do
at each mean, after each is multiplied by its exposure (M / M*)^k there.
"""

import numpy as np

from sparsest._lib.arrays import Floats, Ints

_ROUNDS = 4
# Covers the rounding of an exposure. An exposure below exp(_LEAST) counts as that.
_MARGIN, _LEAST = 1e-6, -30.0


def log_shares(
    priorities: Floats, owners: Ints, multiples: Floats, log_exposures: Floats
) -> Floats:
    """Return the log share of the kernels' alpha for each multiple of each kernel.

    `owners` is sorted, and `log_exposures` has a row for each multiple and a column for each
    interval of the means. Only the final division is needed for the level; the rest is power.
    """
    exposures = np.exp(np.maximum(log_exposures, _LEAST))
    present, starts, places = np.unique(owners, return_index=True, return_inverse=True)
    groups = [slice(*ends) for ends in zip(starts, [*starts[1:], None], strict=True)]

    def spent(shares: Floats) -> Floats:
        # The multiples of one kernel reject on nested sets, so only the largest counts.
        return np.array([(shares[rows, None] * exposures[rows]).max(0) for rows in groups])

    # Far multiples serve unusual levels, and peak elsewhere: they must not crowd out the others.
    envelopes = spent(np.minimum(np.minimum(multiples / 0.85, 1.2 / multiples), 1.0) ** 2)
    weights = priorities[present]
    for _ in range(_ROUNDS):
        weights = weights / (envelopes * (weights @ envelopes)).max(1) ** 0.7
    envelopes *= weights[:, None] / (weights @ envelopes).max()
    room = envelopes + np.maximum(1 - envelopes.sum(0), 0.0) / len(present)
    shares = (room[places] / exposures).min(1)
    return np.asarray(np.log(shares / spent(shares).sum(0).max()) - _MARGIN)
