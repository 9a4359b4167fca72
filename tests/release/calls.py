"""Seeded inputs, and the calls that were made on them. Each call is a Python expression.

The record holds its own copy of the calls, but not of the inputs: never change an input.
"""

import contextlib
import itertools
import json
import tempfile
from pathlib import Path

import numpy as np
from scipy import stats

import sparsest
from sparsest import errors, minimax, theory, zscores
from sparsest.plots import curves
from tests.release.observe import plain, run


def _caught(function, *arguments):
    try:
        function(*arguments)
    except sparsest.InputError as error:
        return error
    raise AssertionError(f"{function.__name__} accepted {arguments}")


def _inputs():
    draw = np.random.RandomState(1)  # Unlike a Generator's, its stream is frozen.

    def sample(n, nonzero, size):
        return draw.normal(size=n) + size * (np.arange(n) < nonzero) * draw.choice([-1, 1], n)

    y = sample(2000, 200, 3.5)
    data = {
        "y": y,
        "null": sample(1000, 0, 0),
        "dense": sample(5000, 2500, 1.5),
        "sparse": sample(20_000, 12, 7),
        "tiny": sample(8, 3, 6),
        "wide": 1.7 * sample(3000, 300, 4),
        "t": sample(2000, 300, 5) / np.sqrt(draw.chisquare(8, 2000) / 8),
        "se": draw.uniform(0.05, 0.2, 2000),
        "p": 2 * stats.norm.sf(np.abs(y)),
        "gaps": np.where(np.arange(2000) % 50 == 7, np.nan, y),
        "top": y[np.abs(y) > 3],
    }
    x = draw.normal(size=(24, 300)) + 0.5 * draw.normal(size=(24, 1)) * draw.normal(size=300)
    x[1::2, :40] += 2.5
    data |= {
        "x": x,
        "group": np.tile(["a", "b"], 12),
        "batch": np.repeat(["p", "q", "r"], 8),
        "age": draw.normal(size=24),
        "genes": np.array([f"g{row}" for row in range(300)]),
        "shuffled": draw.normal(size=(39, 200)),
    }
    return data | {"beta": y * data["se"], "np": np}


def _write_files(data):
    def table(name, style="%.17g", **columns):
        rows = np.column_stack(list(columns.values()))
        np.savetxt(name, rows, style, ",", header=",".join(columns), comments="")

    for name in ("y", "null", "gaps", "top"):
        table(f"{name}.csv", z=data[name])
    table("t.csv", t=data["t"])
    table("p.csv.gz", pvalue=data["p"])
    table("rounded.csv", "%.1f", z=data["y"])
    table("effects.csv", "%.3f", beta=data["beta"], se=data["se"])
    table("other.csv", a=-np.log10(data["p"]), b=data["y"] ** 2)
    text = "".join(f"g{row};{z:.4f}\n" for row, z in enumerate(data["y"]))
    Path("comma.csv").write_text("gene;z\n" + text.replace(".", ","))
    np.save("y.npy", data["y"])
    names = [f"s{sample:02}" for sample in range(24)]
    rows = [["gene", *names], *np.column_stack([data["genes"], data["x"].T.astype(str)])]
    Path("x.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    rows = zip(names, data["group"], data["batch"], data["age"].astype(str), strict=True)
    Path("s.csv").write_text("sample,group,batch,age\n" + "".join(",".join(r) + "\n" for r in rows))
    Path("sets.gmt").write_text("\t".join(["first", "", *data["genes"][20:80]]) + "\n")
    np.save("head.npy", data["y"][100:300])
    np.save("shuffled.npy", data["shuffled"])
    sparsest.Sketch.from_values(data["y"]).save("y.sketch")


@contextlib.contextmanager
def session():
    """Yield a function that evaluates a call, in a folder that holds the input files."""
    data = _inputs()
    names = data | {name: getattr(sparsest, name) for name in sparsest.__all__}
    names |= {"minimax": minimax, "theory": theory, "zscores": zscores, "curves": curves}
    names |= {"errors": errors, "caught": _caught}
    names["cli"] = lambda line: json.loads(run(line + " --json"))
    with tempfile.TemporaryDirectory() as folder:
        with contextlib.chdir(folder):
            _write_files(data)

        def evaluate(call):
            with contextlib.chdir(folder):
                return eval(call, names)

        yield evaluate


REFUSED = "is refused"


def outcome(evaluate, call):
    try:
        return plain(evaluate(call))
    except sparsest.InputError:
        return REFUSED


def _split(text):
    return [part.strip() for line in text.strip().splitlines() for part in line.split(" | ")]


_SIGMAS = ("1.0", "(0.9, 1.8)", "'unknown'")
_METHODS = ("sharp", "counts", "minimax")
_CONVERSIONS = _split("""
    zscores.from_pvalues(p[S]) | zscores.from_pvalues(p[S], 'one')
    zscores.from_pvalues(p[S].round(3)) | zscores.from_pvalues(p[S].round(2), resolution=0.01)
    zscores.from_log10_pvalues(-np.log10(p[S])) | zscores.from_chisq(y[S] ** 2)
    zscores.from_log10_pvalues(-np.log10(p[S]).round(1), 'one', resolution=0.1)
    zscores.from_chisq((y[S] ** 2).round(1), resolution=0.1) | zscores.from_effects(beta[S], se[S])
    zscores.from_effects(beta[S].round(2), se[S].round(2), resolution=0.01)
""")
_OPTIONS = _split("""
    t, df=8 | y, block_size=5 | y.round(1) | y.round(), resolution=1 | gaps, nan_policy='omit'
    Sketch.from_values(y) + Sketch.from_values(null) | Sketch.from_values(t, df=8)
    top, total_tests=2000 | zscores.from_pvalues(p) | y, alpha=0.001
""")
_OTHERS = _split("""
    estimate_sparsity(gaps) | estimate_sparsity([]) | estimate_sparsity(['a'])
    estimate_sparsity(y, alpha=1) | estimate_sparsity(y, sigma=0) | sparsity_test(y, 2001)
    estimate_sparsity(y, method='best') | effect_profile(y, [1], sigma='unknown')
    estimate_sparsity(np.r_[y, np.zeros(900)], sigma='unknown') | estimate_sparsity([5.0])
    estimate_sparsity(np.r_[y, np.inf]) | estimate_sparsity(y.reshape(40, 50).tolist())
    estimate_sparsity(np.ma.masked_invalid(gaps), nan_policy='omit')
    estimate_sparsity(y.astype('float32')) | estimate_sparsity(y.round(1), resolution=0)
    estimate_sparsity(zscores.from_pvalues(p), method='sharp') | estimate_sparsity(wide, sigma=1.7)
    estimate_sparsity(zscores.from_pvalues(p, 'one'), method='sharp')
    estimate_sparsity(top, total_tests=2000, method='sharp')
    estimate_sparsity(top, total_tests=2000, sigma=(0.9, 1.1))
    estimate_sparsity(t, df=8, block_size=3, sigma=(0.9, 1.1), method='counts')
    estimate_sparsity(t, df=8, method='minimax') | sigma_sensitivity(y, [1, 2], method='minimax')
    estimate_sparsity(y, block_size=2, method='minimax')
    estimate_sparsity(Sketch.from_values(y), method='minimax')
    estimate_sparsity(top, total_tests=2000, method='minimax')
    estimate_sparsity(gaps, nan_policy='omit', method='minimax')
    sigma_sensitivity(y, [0.9, 1.2], method='counts') | effect_profile(wide, [0, 3], sigma=1.7)
    effect_profile(y=t, thresholds=[0, 2], df=8) | effect_profile(y, [2, 0], block_size=4)
    effect_profile(Sketch.from_values(y.round(1)), [1]) | zscores.from_pvalues([0.5, 1.5])
    effect_profile(zscores.from_pvalues(p), [1]) | curves.histogram_curve(t, df=8)
""")
_MINIMAX = _split("""
    bulk_test(y, 100) | chi_square_test(y) | higher_criticism_test(sparse, 2) | kurtosis_test(y)
    intermediate_test(dense, 2000) | rejected_hypotheses(y) | lower_half_spread(y)
    tail_count(y, 2) | bulk_kernel([0, 1, 5], 2) | intermediate_kernel([0, 1, 5], 2, 1)
    bulk_statistic(y, 1.5) | intermediate_statistic(y, 2, 1) | characteristic_function(y, 1)
    bulk_frequency(2000, 100) | bulk_threshold(2000, 100) | estimator_levels(2000)
    higher_criticism_cutoff(2000) | higher_criticism_threshold(2000, 100, 2)
    intermediate_scales(10**6, 10**5) | adaptive_bulk_threshold(2000, 100)
    adaptive_bulk_statistic(y, 1, sigma_high=2) | variance_estimate(y, 100, sigma_high=2)
""")
_THEORY = _split("""
    a_m(4, 0.3) | psi(10**4, 200, 50) | psi_var(10**4, 200, 50) | sufficient_signal(10**4, 200, 50)
    separation_rate(10**4, 200, 50, sigma=(1, 2))
    fourier_matched_characteristic(10**5, 700, 4000, [0.5, 2])
""")
_COMMANDS = _split("""
    demo | verify | estimate y.csv | estimate y.csv null.csv --sigma 0.9:1.2 --alpha 0.01
    estimate y.csv --method minimax --sigma 1 | estimate y.npy --method minimax --seed 3
    estimate gaps.csv --method counts --block-size 3 | estimate t.csv --df 8 --sigma 1
    estimate p.csv.gz | estimate p.csv.gz --kind p --sided one | estimate rounded.csv --sigma 1
    estimate rounded.csv --resolution 0.1 --sigma unknown | estimate top.csv --total-tests 2000
    estimate effects.csv --column beta --se se --sigma 1 | estimate other.csv | estimate absent.csv
    estimate other.csv --column a --kind log10p | estimate other.csv --column b --kind chisq
    estimate comma.csv --decimal , --sigma 1 | estimate y.sketch null.csv --sigma 1
    test y.csv --k0 100 | test y.csv --k0 20 --method minimax --sigma 1 | test p.csv.gz --k0 50
    sketch y.csv gaps.csv -o a.sketch | sketch t.csv --df 8 --output b.sketch
    estimate y.csv --dependence any --fdp 0.1 | estimate head.npy --null-draws shuffled.npy
    compare x.csv --samples s.csv --test group --draws 99 --fdp 0.1 --sets sets.gmt
    compare x.csv --samples s.csv --test group --adjust age --strata batch --moderated --seed 2
    compare x.csv --samples s.csv --test group --welch --scheme rotation | compare x.csv
""")
_STUDIES = [
    f"from_samples({arguments}, draws=99, rng=1)"
    for arguments in _split("""
        x, group, labels=genes | x | x, batch | x, age | x, group, age | x, group, strata=batch
        x, group, strata=np.arange(24) // 2 | x[:6], group[:6] | x[:8], group[:8], moderated=True
        x[:21], group[:21], equal_var=False | x, group, moderated=(4, 1), scheme='rotation'
        x, np.c_[np.ones(24), age, group == 'b'], coef=2 | x[:10], group[:10], scheme='permutation'
    """)
]

PICKLED = _split("""
    estimate_sparsity(y) | estimate_sparsity(y, sigma=(0.9, 1.1), method='counts')
    estimate_sparsity(y, method='minimax') | estimate_sparsity(t.round(1), df=8, block_size=2)
    estimate_sparsity(gaps, nan_policy='omit', sigma='unknown') | sparsity_test(y, 100)
    estimate_sparsity(zscores.from_pvalues(p)) | sparsity_test(y, 100, method='counts')
    sparsity_test(y, 10, method='minimax', sigma='unknown', rng=0) | effect_profile(y, [0, 1, 3])
    sigma_sensitivity(y, [0.9, 1.1]) | verify() | minimax.combined_test(y, 20)
    minimax.noise_interval(y) | minimax.adaptive_intermediate_constants(5)
    theory.fourier_matched_priors(10**5, 700, 4000)
    theory.least_favourable_priors(10**4, 500, 100)
    theory.moment_matched_priors(4, 0.3) | theory.separation_lower_bound(10**4, 200, 50)
    theory.separation_rate(10**4, 200, 50) | theory.three_point_prior(1000, 600)
    theory.simulated_power(200, 5, 40, 4, replicates=5, rng=0) | curves.histogram_curve(y)
    curves.pvalue_curve(y, [0, 100, 300]) | zscores.from_pvalues(p[:40], 'one')
    zscores.from_pvalues(p[:400].round(2), resolution=0.01) | Sketch.from_values(y[:400])
    zscores.from_effects(beta[:40].round(2), se[:40].round(2), resolution=0.01)
    Sketch.from_values(gaps[:400], nan_policy='omit', df=8, remarks=['A remark.'])
    Sketch.from_values(zscores.from_pvalues(p[:400].round(2), resolution=0.01))
    caught(estimate_sparsity, []) | caught(estimate_sparsity, ['a'])
    caught(zscores.from_pvalues, [0.5, 1.5]) | errors.MissingExtraError('Install it.')
    read('t.csv', df=8) | read('comma.csv', decimal=',') | estimate_sparsity(y, dependence='any')
    discoveries(y[:400], dependence='positive') | discoveries(y[:400]).table({'a': range(99)})
    discoveries(y[100:300], null_draws=shuffled) | Sketch.from_values(read('comma.csv'))
""")
PICKLED += [
    *_STUDIES,
    *(f"{name}({_STUDIES[0]})" for name in ("estimate_sparsity", "discoveries")),
    f"sparsity_test({_STUDIES[0]}, 20)",
]


def _calls():
    yield from (call for call in PICKLED if not call.startswith(("caught", "errors")))
    yield from _OTHERS
    for sigma, method in itertools.product(_SIGMAS, _METHODS):
        options = f"sigma={sigma}, method='{method}', rng=0"
        yield f"sparsity_test(y, 120, {options})"
        for name in ("null", "dense", "sparse", "tiny", "wide"):
            yield f"estimate_sparsity({name}, {options})"
    for options in _OPTIONS:
        yield f"estimate_sparsity({options})"
        yield f"estimate_sparsity({options}, sigma='unknown')"
        yield f"sparsity_test({options}, k0=100)"
        yield f"sigma_sensitivity({options}, sigmas=[0.9, 1.2])"
    for conversion in _CONVERSIONS:
        yield conversion.replace("[S]", "[180:220]")
        yield f"estimate_sparsity({conversion.replace('[S]', '')})"
    for study in _STUDIES:
        yield from (f"estimate_sparsity({study})", f"sparsity_test({study}, 20)")
        yield f"discoveries({study})"
    yield "sparsity_test(y[100:300], 50, null_draws=shuffled)"
    yield from (f"minimax.{call}" for call in _MINIMAX)
    yield from (f"theory.{call}" for call in _THEORY)
    yield from (f"cli('{line}')" for line in _COMMANDS)


CALLS = list(dict.fromkeys(_calls()))
