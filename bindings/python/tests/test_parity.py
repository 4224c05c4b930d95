"""Every command gives the program's numbers, from pandas, polars and a path."""

import json
import pickle
import subprocess

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
import unlurk

pytestmark = pytest.mark.filterwarnings("ignore::unlurk.UnlurkWarning")

MAIN = {"outcome": "y", "treatment": "z", "covariates": ["x1", "x2"]}
OTHER = {"outcome": "y", "treatment": "a", "covariates": ["x1", "x2"]}
CASES = {
    "fit": ("beta-u", {**MAIN, "c_gamma": 1, "c_delta": 1 / 3, "bootstrap": 20}),
    "sweep": ("gaussian-y", {**MAIN, "c_gamma": "0:1:3", "c_delta": [0, 0.5, 1], "band": True}),
    "bound": ("worst-u", {**MAIN, "modifiers": "x1", "c_gamma": 1, "c_delta": 2}),
    "tip": ("beta-u", {**MAIN, "benchmark": "x1", "level": 0.9}),
    "analyze": ("beta-u", {**MAIN, "grid_size": 5}),
    "negcontrol": ("negcontrol", {**OTHER, "nc_exposure": "z", "nc_outcome": "w"}),
    "mnar": ("mnar-b", {**OTHER, "covariates": ["x1", "x5", "x6"], "bootstrap": 10}),
    "tsiv": ("tsiv", {**OTHER, "instrument": "z", "estimators": ["tr", "dr_eff"]}),
    "describe": ("mnar-c", {}),
}
READERS = {
    "pandas": lambda path: pd.DataFrame(np.genfromtxt(path, delimiter=",", names=True)),
    "polars": lambda path: pl.read_csv(path, null_values="NA"),
    "path": lambda path: path,
}


def run(program, *words, **options):
    for name, value in options.items():
        text = ",".join(map(str, value)) if isinstance(value, list) else value
        words += (f"--{name.replace('_', '-')}" + ("" if value is True else f"={text}"),)
    return subprocess.run([program, *words], check=True, capture_output=True, text=True).stdout


def write_sample(program, design, folder):
    paths = [folder / f"{part}.csv" for part in range(2 if design == "tsiv" else 1)]
    run(program, "simulate", design, *(f"--output={path}" for path in paths), n=600)
    return paths


def numbers(tree, path=""):
    if isinstance(tree, dict | list):
        for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
            if key != "files":
                yield from numbers(value, f"{path}/{key}")
    elif not isinstance(tree, str):
        yield path, tree


def assert_agrees(result, output):
    expected = dict(numbers(json.loads(output)))
    assert expected and dict(numbers(result.to_dict())) == pytest.approx(expected, abs=1e-9)


def assert_presents_itself(result):
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result) != ""
    assert result.to_polars().shape == result.to_frame().shape > (0, 0)
    ax = result.plot()
    ax.figure.canvas.draw()
    assert ax.has_data() and ax.get_xlabel()
    plt.close(ax.figure)


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("command", CASES)
def test_a_command_on_data(program, tmp_path, command, reader):
    design, options = CASES[command]
    paths = write_sample(program, design, tmp_path)
    result = getattr(unlurk, command)(*map(READERS[reader], paths), **options)
    assert_agrees(result, run(program, command, *paths, "--json", **options))
    assert_presents_itself(result)


@pytest.mark.parametrize("design", ["beta-u", "mnar-c", "tsiv"])
def test_simulate(program, tmp_path, design):
    result = unlurk.simulate(design, n=600, replicates=5)
    assert_agrees(result, run(program, "simulate", design, "--json", n=600, replicates=5))
    assert_presents_itself(result)
    sample = unlurk.simulate(design, n=600)
    frames = sample if design == "tsiv" else [sample]
    for frame, path in zip(frames, write_sample(program, design, tmp_path), strict=True):
        assert frame.astype(float).equals(READERS["pandas"](path))


def test_backends(program):
    listed = json.loads(run(program, "backends", "--json"))["backends"]
    assert unlurk.backends().available == [one["name"] for one in listed if one["available"]]
    assert run(program, "--version").split()[-1] == unlurk.__version__
