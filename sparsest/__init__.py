"""At least how many of n noisy measurements are truly non-zero?

Start with :func:`from_samples` for raw samples or :func:`read` for a table of results, and pass
what it gives to :func:`estimate_sparsity`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sparsest._lib import moved as _moved

if TYPE_CHECKING:
    from sparsest.api import effect_profile, estimate_sparsity, sigma_sensitivity, sparsity_test
    from sparsest.data import Scores
    from sparsest.errors import InputError
    from sparsest.io.interpret.reading import read
    from sparsest.posthoc import Discoveries, discoveries
    from sparsest.results import EffectProfile, SigmaSensitivity, SparsityEstimate, SparsityTest
    from sparsest.samples import from_samples
    from sparsest.selfcheck import verify
    from sparsest.sketch import Sketch

__version__ = "0.3.0"
_moved.install()

# Names load on first use, so that `sparsest --help` does not wait for SciPy.
_HOMES = {
    "api": ("effect_profile", "estimate_sparsity", "sigma_sensitivity", "sparsity_test"),
    "data": ("Scores",),
    "errors": ("InputError",),
    "io.interpret.reading": ("read",),
    "posthoc": ("Discoveries", "discoveries"),
    "results": ("EffectProfile", "SigmaSensitivity", "SparsityEstimate", "SparsityTest"),
    "samples": ("from_samples",),
    "selfcheck": ("verify",),
    "sketch": ("Sketch",),
}
__all__ = [
    "Discoveries",
    "EffectProfile",
    "InputError",
    "Scores",
    "SigmaSensitivity",
    "Sketch",
    "SparsityEstimate",
    "SparsityTest",
    "discoveries",
    "effect_profile",
    "estimate_sparsity",
    "from_samples",
    "read",
    "sigma_sensitivity",
    "sparsity_test",
    "verify",
]
_SUBMODULES = ("minimax", "plots", "r", "theory", "zscores")


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"sparsest.{home}"), name)
    if name in _SUBMODULES:
        return import_module(f"sparsest.{name}")
    raise AttributeError(f"module 'sparsest' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBMODULES, "__version__"])
