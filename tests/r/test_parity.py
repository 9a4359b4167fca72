"""R has every public function of Python, with the same arguments and the very same numbers."""

import dataclasses
import inspect
from collections.abc import Mapping

import numpy as np
import pytest

import sparsest
from sparsest import minimax, plots, theory, zscores
from sparsest.plots import curves

# R's own devices save figures, and base graphics draws on the current one.
MATPLOTLIB_ONLY = {"check_figure_path", "report_figure"}
# Python's plots take **options, which are those of the function that they call.
PLOTTED = {
    "plot_histogram": curves.histogram_curve,
    "plot_pvalue_curve": sparsest.sparsity_test,
    "plot_sigma_curve": sparsest.sigma_sensitivity,
    "plot_effect_profile": sparsest.effect_profile,
}


def public_functions():
    prefixes = {sparsest: "", minimax: "minimax_", theory: "theory_", zscores: "z_", plots: "plot_"}
    found = {
        prefix + name: getattr(module, name)
        for module, prefix in prefixes.items()
        for name in module.__all__
        if inspect.isfunction(getattr(module, name)) and name not in MATPLOTLIB_ONLY
    }
    found["sparsest_verify"] = found.pop("verify")
    found["read_scores"] = found.pop("read")
    sketch = sparsest.Sketch
    methods = {"from_values": sketch.from_values, "save": sketch.save, "load": sketch.load}
    return found | {f"sketch_{name}": method for name, method in methods.items()}


def in_r(value):
    if isinstance(value, tuple | list):
        return f"c({', '.join(map(in_r, value))})"
    if value is None or isinstance(value, bool):
        return "NULL" if value is None else str(value).upper()
    return f'"{value}"' if isinstance(value, str) else f"{value:.15g}"


def expected_formals(name, function):
    parameters = dict(inspect.signature(function).parameters)
    if name in PLOTTED:
        for option, parameter in inspect.signature(PLOTTED[name]).parameters.items():
            parameters.setdefault(option, parameter)
    # `remarks` carries a file reader's notes, which reach R in Scores. R's `layer` is `assay`.
    left_out = {"ax", "layer", "options", "remarks", *(["k0"] if name in PLOTTED else [])}
    formals = []
    for option, parameter in parameters.items():
        if option == "nan_policy":
            formals.append(("na.rm", "FALSE"))
        elif option not in left_out:
            default = "" if parameter.default is parameter.empty else in_r(parameter.default)
            formals.append(("sketch" if option == "self" else option, default))
    return formals


def test_names_arguments_and_defaults_match(r, tmp_path):
    code = r"""
    for (name in getNamespaceExports("sparsest")) {
      defaults <- vapply(formals(getExportedValue("sparsest", name)), deparse1, "")
      only_in_r <- c(if (name == "from_samples") "assay" else "coef", "...")
      defaults <- defaults[!names(defaults) %in% only_in_r]
      cat(name, sprintf("%s=%s", names(defaults), defaults), "\n")
      if (exists(name, mode = "function")) stop(name, " masks a function of R")
    }
    """
    lines = [line.split() for line in r.script(code, folder=tmp_path).stdout.splitlines()]
    found = {name: [tuple(word.split("=")) for word in words] for name, *words in lines}
    del found["install_sparsest"], found["sparsest_available"]
    functions = public_functions()
    # Of the options of an estimate, these plots take those that go with draws.
    for name in ("plot_tail_counts", "plot_shift_curve"):
        assert set(found.pop(name)) < set(found["estimate_sparsity"])
        del functions[name]
    assert found == {name: expected_formals(name, functions[name]) for name in functions}


class Data(str):
    """The name of a vector that both languages read from the same bytes."""


def vectors():
    y = np.random.default_rng(5).normal(size=3000) + np.repeat([3.0, 0.0], [400, 2600])
    return {
        "y": y,
        "rounded": y.round(1),
        "gaps": np.append(y, [np.nan, np.inf, -1e300, 5e-324]),
        "p": np.random.default_rng(6).beta(0.4, 1, 500),
        "se": np.random.default_rng(7).uniform(0.5, 2, 3000).round(2),
        "top": y[np.abs(y) > 3],
    }


# Each function gets these values for its required arguments, unless CHANGES says otherwise.
USUAL = {
    **{"y": Data("y"), "p": Data("p"), "minus_log10_p": Data("p"), "chisq": Data("p")},
    **{"beta": Data("rounded"), "se": Data("se"), "x": Data("p"), "thresholds": [0.5, 2]},
    **{"sigmas": [1, 1.25], "n": 10**6, "k0": 10**5, "delta": 20_000, "q": 10, "scale": 10**4},
    **{"s": 1.5, "r": 5, "w": 1.5, "t": 3, "frequency": 0.5, "m": 4, "nonzero": 10**4},
    **{"sigma": (0.75, 1.25), "sigma_high": 1.25},
}
FOURIER = {"k0": 2200, "delta": 50_000}
CHANGES = {
    "estimate_sparsity": [
        {},
        {"method": "counts", "sigma": "unknown", "alpha": 0.125},
        {"method": "minimax"},
        {"method": "minimax", "sigma": (0.75, 1.25), "rng": 3},
        {"sigma": (0.75, 1.25)},
        {"y": Data("gaps"), "nan_policy": "omit"},
        {"y": Data("rounded")},
        {"y": Data("rounded"), "resolution": 0.25, "df": 30, "block_size": 2},
        {"y": Data("top"), "total_tests": 3000},
        {"dependence": "any", "df": 30},
        {"dependence": "positive"},
    ],
    "sparsity_test": [{"k0": 200}, {"k0": 20, "method": "minimax"}, {"dependence": "any"}],
    "minimax_intermediate_test": [{"k0": 1500}],
    "theory_a_m": [{"p": 0.25}],
    "theory_moment_matched_priors": [{"p": 0.25}],
    "theory_fourier_matched_priors": [FOURIER],
    "theory_fourier_matched_characteristic": [FOURIER | {"t": Data("p")}],
    "theory_sample_fourier_matched": [{"n": 50_000, "k0": 500, "delta": 3000, "rng": 1}],
    "theory_sample_least_favourable": [{"n": 1000, "k0": 200, "delta": 100, "rng": 1}],
    "theory_sample_three_point": [{"n": 1000, "nonzero": 100, "rng": 1}],
    "theory_simulated_power": [
        {"n": 3000, "k0": 50, "nonzero": 100, "size": 3, "replicates": 5, "rng": 1}
    ],
}
FLATTEN = r"""
library(sparsest)
read <- function(name) readBin(name, "double", 1e5)
show <- function(x, path) {
  if (is.list(x)) {
    for (name in names(x)) show(x[[name]], paste0(path, "/", name))
  } else if (!is.null(x)) {
    text <- if (is.double(x)) sprintf("%a", as.vector(x)) else as.character(x)
    cat(path, text, sep = "\t")
    cat("\n")
    for (name in c("origin", "low", "high")) show(attr(x, name), paste0(path, "/", name))
  }
}
"""


def calls():
    for name, function in public_functions().items():
        # These are compared in testthat, or in test_samples.py.
        if name.startswith(("plot_", "sketch_", "sparsest_", "read_", "from_", "discoveries")):
            continue
        parameters = inspect.signature(function).parameters
        required = [key for key, each in parameters.items() if each.default is each.empty]
        usual = {key: USUAL.get(key) for key in required} | (
            {"k0": 100} if {"y", "k0"} <= set(required) else {}
        )
        for changes in CHANGES.get(name, [{}]):
            yield name, function, usual | changes


def flatten(value, path):
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            yield from flatten(getattr(value, field.name), f"{path}/{field.name}")
    elif isinstance(value, tuple) and value and dataclasses.is_dataclass(value[0]):
        for field in dataclasses.fields(value[0]):
            yield f"{path}/{field.name}", [getattr(row, field.name) for row in value]
    elif isinstance(value, Mapping):
        yield path, list(value.values())
    elif value is not None:
        yield path, np.ravel(value).tolist()
        if isinstance(value, zscores.ZScores):
            for name in ("origin", "low", "high"):
                yield from flatten(getattr(value, name), f"{path}/{name}")


def as_python(text, like):
    if isinstance(like, bool):
        return text == "TRUE"
    return text if isinstance(like, str) else float.fromhex(text)


@pytest.fixture(scope="module")
def python_results():
    data, results = vectors(), {}
    for number, (name, function, arguments) in enumerate(calls()):
        given = {
            key: data[item] if isinstance(item, Data) else item for key, item in arguments.items()
        }
        results.update(flatten(function(**given), f"{name}#{number}"))
    return results


@pytest.mark.parametrize("route", ["reticulate", "rpy2"])
def test_results_equal_pythons_to_the_last_bit(r, tmp_path, python_results, route):
    for name, values in vectors().items():
        values.tofile(tmp_path / name)
    lines = [FLATTEN]
    for number, (name, _, arguments) in enumerate(calls()):
        words = [
            f'{key} = read("{item}")' if isinstance(item, Data) else f"{key} = {in_r(item)}"
            for key, item in arguments.items()
        ]
        call = f"{name}({', '.join(words)})".replace('nan_policy = "omit"', "na.rm = TRUE")
        lines.append(f'show({call}, "{name}#{number}")')
    output = r.script("\n".join(lines), folder=tmp_path, route=route).stdout
    found = {path: texts for path, *texts in (line.split("\t") for line in output.splitlines())}

    assert len(python_results) > 300
    for path, expected in python_results.items():
        # An htest keeps its title in `method`.
        texts = found.get(path.replace("/method", "/procedure"), found[path])
        texts = [text for text in texts if text]
        if path.endswith("/notes"):  # reworded for R
            assert len(texts) == len(expected), path
        else:
            pairs = zip(texts, expected, strict=True)
            assert [as_python(*pair) for pair in pairs] == expected, path


def test_converted_values_and_sketch_files_mean_the_same_in_both_languages(r, tmp_path):
    data = vectors()
    for name, values in data.items():
        values.tofile(tmp_path / name)
    z = zscores.from_effects(data["rounded"], data["se"])[::-2]
    sparsest.Sketch.from_values(z).save(tmp_path / "from-python")
    code = """
    z <- z_from_effects(read("rounded"), read("se"))[seq(3000, 1, by = -2)]
    sketch_save(sketch_from_values(z), "from-r")
    cat(estimate_sparsity(z)$lower_bound, estimate_sparsity(sketch_load("from-python"))$lower_bound)
    """
    bounds = r.script(FLATTEN + code, folder=tmp_path).stdout.split()
    assert bounds == [str(sparsest.estimate_sparsity(z).lower_bound)] * 2
    assert sparsest.Sketch.load(tmp_path / "from-r") == sparsest.Sketch.from_values(z)
