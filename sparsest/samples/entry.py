"""The public function: from its arguments to a study, a question and the options."""

from typing import Any

from sparsest._lib.arguments import Seed
from sparsest.data.scores import Scores
from sparsest.samples.design import Question
from sparsest.samples.pipeline import scored
from sparsest.samples.prepare.options import Preparation
from sparsest.samples.statistics.options import Options, flag
from sparsest.samples.study import study_of, with_size_factors


def from_samples(
    x: Any,
    design: Any = None,
    covariates: Any = None,
    strata: Any = None,
    scheme: str = "auto",
    draws: int = 999,
    rng: Seed = None,
    *,
    coef: Any = None,
    equal_var: bool | str = "auto",
    moderated: bool | str | tuple[float, float] = "auto",
    mask: Any = None,
    samples: Any = None,
    labels: Any = None,
    progress: bool = True,
    data: Any = None,
    contrast: Any = None,
    subject: Any = None,
    drop_missing: bool = False,
    kind: str = "auto",
    size_factors: Any = None,
    shift: str | int | None = None,
    factors: int | str = 0,
    layer: str | None = None,
) -> Scores:
    """Test each feature of a sample matrix, with null draws that keep the features' correlation.

    Parameters
    ----------
    x : array, data frame, AnnData, sparse matrix or images
        Samples by features. Sparse, memory-mapped and Dask arrays are read by blocks of features.
    design : formula, labels, numbers or a column's name, optional
        A formula such as ``"~ batch + group"``, or the one variable to test. Two groups give t
        (the second level minus the first), more give F, and numbers give the t of a slope. Left
        out, each mean is tested against 0. A Series or a dict is matched to the samples by name.
    covariates : table or names of columns, optional
        Numbers or labels to adjust for, one row a sample, or a dict of such columns.
    strata : labels or a column's name, optional
        Pairs or batches. Each has a mean of its own, and samples change places only within them.
    scheme : {"auto", "permutation", "sign_flip", "rotation"}
        "auto" takes the exact scheme with the weakest assumption that has 100 distinct draws.
    draws : int
        How many draws to make, up to 2,000,000. A design with no more than that is enumerated.
    rng : int or Generator, optional
        The seed of the draws and of thinning, or the source of one. It is kept as `draws.seed`.
    coef : name, position or a list of them, optional
        The term or the columns to test. Left out of a formula, it is the last term. A `design`
        that is no formula is then a model matrix, taken as it is.
    equal_var : {"auto", True, False}
        "auto" checks spread, skew and correlation, and guards the bound if need be. False
        always guards, and gives Welch's t for two groups. True never does.
    moderated : "auto", bool or (df, variance)
        Shrinks the variances towards a prior, fitted as by limma or given. "auto" does so for
        counts and abundances. With a fitted prior the level is approximate.
    mask : image or path, optional
        The voxels to test.
    samples, labels : sequence, optional
        The names of the samples and of the features, in place of any that `x` has.
    progress : bool
        Whether a terminal shows a bar while the draws of a long run are counted.
    data : data frame or mapping of columns, optional
        The sample sheet, whose columns the other arguments name. An AnnData has its `obs`.
    contrast : weights, or (variable, level, reference), optional
        What to test in place of `coef`: weights for the model's columns, or two levels.
    subject : labels or a column's name, optional
        Samples with one label are not independent, as with repeated measures or single cells.
    drop_missing : bool
        Leave out the samples that lack a value for a variable of the design.
    kind : {"auto", "counts", "abundances", "measurements"}
        Counts of reads, whole or estimated; positive values that are not logged, such as TPM or
        intensities; or values to take as they are. "auto" judges by the values, and says how.
    size_factors : numbers or a column's name, optional
        One for each sample of counts or abundances, in place of the estimated ones.
    shift : "unknown" or 0, optional
        With "unknown" the bound holds whatever common factor separates the groups, and 0 trusts
        the normalisation. Left out, it is 0 for measurements and otherwise unknown.
    factors : int or "auto"
        How many hidden factors to remove, anew for every draw.
    layer : str, optional
        The layer of an AnnData to use, or "raw" for its `.raw`.

    Returns
    -------
    Scores
        t statistics, or the z-scores of the F tests' p-values, with their `draws`. A feature that
        is constant, too rare or too often missing keeps its place as NaN, and `notes` counts them.

    References
    ----------
    Hemerik and Goeman (2018). Exact testing with random permutations. TEST 27, 811-825.

    Langsrud (2005). Rotation tests. Statistics and Computing 15, 53-60.

    Smyth (2004). Linear models and empirical Bayes methods for assessing differential expression
    in microarray experiments. Statistical Applications in Genetics and Molecular Biology 3, 3.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.random.default_rng(0).normal(size=(20, 500))
    >>> scores = from_samples(x, ["control"] * 10 + ["treated"] * 10, rng=1)
    >>> scores, scores.draws
    (<Scores of 500 t statistics with 18 degrees of freedom>, <999 draws by permutation, seed 1>)
    """
    options = Options.of(scheme, draws, rng, equal_var, moderated, factors, progress)
    question = Question(
        design,
        covariates,
        strata,
        coef,
        data,
        contrast,
        subject,
        flag(drop_missing, "drop_missing"),
    )
    preparation = Preparation.of(kind, shift)
    study = with_size_factors(study_of(x, mask, samples, labels, layer), size_factors, data)
    return scored(study, question, preparation, options)
