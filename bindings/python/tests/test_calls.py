"""Options, errors, warnings, progress, and living inside another process."""

import inspect
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import unlurk
from unlurk import _keywords, _library

ROLES = {"outcome": "y", "treatment": "z", "covariates": ["x1", "x2"]}


def fit(data, **options):
    return unlurk.fit(data, **{**ROLES, "c_gamma": 1, "c_delta": 1, **options})


@pytest.mark.parametrize(
    "command", "fit sweep tip analyze negcontrol mnar tsiv describe simulate".split()
)
def test_the_signature_has_exactly_the_engines_options(command):
    function = getattr(unlurk, command)
    typed = {*inspect.signature(function).parameters}
    typed |= getattr(_keywords, f"{command.title()}Options").__optional_keys__
    typed -= {"data", "primary", "auxiliary", "design", "output", "progress", "options"}
    assert typed == {option.name for option in _library.options_of(command)}
    assert all(f"\n{name}\n" in function.__doc__ for name in typed)


@pytest.mark.parametrize(
    "options, kind, message",
    [
        ({"boostrap": 5}, TypeError, "did you mean 'bootstrap'"),
        ({"check": "no"}, TypeError, "True or False"),
        ({"weights": np.ones(400)}, TypeError, "name of one column"),
        ({"c_gamma": object()}, TypeError, "give text or numbers"),
        ({"c_gamma": np.nan}, ValueError, "^c_gamma"),
        ({"level": 95}, unlurk.ArgumentError, "^level is 95"),
        ({"outcome": "y\0"}, ValueError, "NUL"),
        ({"covariates": ["x3"]}, unlurk.DataError, "x3"),
        ({"sheet": 2}, ValueError, "^sheet is for files"),
    ],
)
def test_errors_are_pythons_own(study, options, kind, message):
    with pytest.raises(kind, match=message):
        fit(study, **options)


def test_what_is_not_data_is_refused(study, tmp_path):
    for data, kind in [
        (study.to_numpy(), TypeError),
        (study[:0], unlurk.DataError),
        ([], unlurk.ArgumentError),
        (tmp_path / "absent.csv", FileNotFoundError),
    ]:
        with pytest.raises(kind):
            fit(data)


def test_the_gpu_is_used_or_its_absence_is_an_error(study):
    if "cuda" in unlurk.backends().available:
        assert fit(study, backend="cuda").estimate == pytest.approx(fit(study).estimate, abs=1e-9)
    else:
        with pytest.raises(unlurk.DeviceError):
            fit(study, backend="cuda")


def test_no_root_is_none_with_a_warning_at_the_callers_line():
    study = unlurk.simulate("beta-u", n=1000)
    with pytest.warns(unlurk.UnlurkWarning, match="no estimate") as caught:
        result = fit(study, c_gamma=100, c_delta=100)
    assert caught[0].filename == __file__
    assert (result.status, result.estimate) == ("no_root", None)
    assert np.isnan(result.to_frame().estimate[0])


def test_a_remedy_is_in_pythons_words():
    with pytest.raises(unlurk.DataError, match='route="low-rank"'):
        unlurk.mnar(unlurk.simulate("mnar-d"), "y", "a", ["x1", "x2"])


def test_a_report_is_written_and_a_failure_to_write_it_keeps_the_result(study, tmp_path):
    options = {**ROLES, "grid_size": 3, "benchmark": {"both": ["x1", "x2"]}, "max": 4}
    result = unlurk.analyze(study, **options, output=tmp_path / "report")
    assert "both" in (tmp_path / "report/report.html").read_text()
    assert set(result.benchmarks.name) == {"both"}
    assert result.ordinary.estimate == result.diagonal.estimate[0]
    assert result.tipping.envelope == result["tipping"]["envelope"] > 0
    assert result.plot(kind="diagonal").has_data()
    with pytest.raises(OSError) as early:
        unlurk.analyze(study, **options, output=tmp_path / "report/report.html")
    assert early.value.result is None
    (tmp_path / "other/report.html").mkdir(parents=True)
    with pytest.raises(OSError) as caught:
        unlurk.analyze(study, **options, output=tmp_path / "other")
    assert caught.value.result.e_value == result.e_value


def test_long_work_shows_progress_and_ctrl_c_ends_it(study, capsys):
    def interrupt_once_it_shows():
        while "unlurk: bootstrap" not in capsys.readouterr().err:
            time.sleep(0.05)
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    threading.Thread(target=interrupt_once_it_shows, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        fit(study, bootstrap=1_000_000, progress=True)
    assert "unlurk" not in [thread.name for thread in threading.enumerate()]
    assert fit(study).status == "ok"


def bootstrap(data):
    return fit(data, bootstrap=20, threads=2).boot_std_error


def test_it_runs_on_threads_beside_numpy(study):
    matrix = np.random.default_rng(1).normal(size=(400, 400))
    square, alone = matrix @ matrix, bootstrap(study)
    with ThreadPoolExecutor(3) as pool:
        fits = pool.map(bootstrap, [study] * 3)
        assert all(np.allclose(matrix @ matrix, square) for _ in range(10))
        assert list(fits) == [alone] * 3


@pytest.mark.filterwarnings("ignore:.*fork")
def test_it_runs_after_a_fork(study):
    before = bootstrap(study)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(bootstrap, [study]).get(timeout=120) == before


def test_too_little_memory_is_an_error_and_the_process_goes_on():
    script = """if True:
        import resource, unlurk
        study = unlurk.simulate("beta-u", n=50_000)
        size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        for room in (60 << 20, 2 << 30):
            resource.setrlimit(resource.RLIMIT_AS, (size + room, resource.RLIM_INFINITY))
            try:
                print(unlurk.fit(study, "y", "z", ["x1", "x2"], c_gamma=1, c_delta=1).status)
            except MemoryError:
                print("short")
    """
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, timeout=120)
    assert printed.split() == [b"short", b"ok"]


def test_a_missing_library_is_named_with_its_package(monkeypatch):
    def refuse(path):
        raise OSError("libsleef.so.3: cannot open shared object file")

    monkeypatch.setattr(_library.ctypes, "CDLL", refuse)
    with pytest.raises(ImportError, match="apt-get install libsleef3"):
        _library._load()


def test_every_command_has_a_function():
    from unlurk._library import commands

    assert "analyze" in commands()
    assert set(commands()) <= set(unlurk.__all__)


def test_a_finished_estimate_needs_no_data(tmp_path):
    limits = dict(estimate=3.9, conf_low=1.8, conf_high=8.7)
    result = unlurk.bound(**limits, scale="odds-ratio", output=tmp_path)
    assert result.worst_case.significance == pytest.approx(np.log(5))
    assert result.n is None and result.effects.empty and (tmp_path / "report.html").exists()
    assert result.plot(kind="diagonal").get_ylabel().startswith("Odds ratio")


@pytest.mark.filterwarnings("ignore::unlurk.UnlurkWarning")
def test_figures_show_the_worst_case_beside_the_working_law(study):
    result = unlurk.analyze(study, "y", "z", ["x1", "x2"], grid_size=3)
    assert result.worst_case.significance < result.tipping.significance
    assert list(result.effects.estimand[::2]) == ["ate", "att", "atc"]
    written = {
        kind: [text.get_text() for text in result.plot(kind=kind).texts]
        for kind in ("contour", "diagonal", "working_law")
    }
    assert "x1" in written["contour"] and "x1" in written["working_law"]
    assert "worst case" in written["diagonal"] and "working law" in written["diagonal"]


@pytest.mark.filterwarnings("ignore::unlurk.UnlurkWarning")
@pytest.mark.parametrize("size", [None, (3, 3), (9, 3)])
def test_labels_stay_apart_and_inside_any_axes(study, size):
    import matplotlib.pyplot as plt

    labels = {"x1": "age, in years (0=none)", "x2": "income in $ and $"}
    result = unlurk.bound(study, "y", "z", ["x1", "x2"], labels=labels)
    assert result["labels"] == labels
    ax = result.plot(plt.subplots(figsize=size)[1] if size else None)
    boxes, frame = [text.get_window_extent() for text in ax.texts], ax.get_window_extent()
    assert len(boxes) == 5 and not any(a.overlaps(b) for a in boxes for b in boxes if a is not b)
    assert all(frame.contains(*box.min) and frame.contains(*box.max) for box in boxes)
    plt.close("all")


def test_strengths_may_be_factors_and_a_sweep_writes_its_report(study, tmp_path):
    ratios = dict(treatment_ratio=[1, 2], outcome_ratio=1 / 2)
    result = unlurk.sweep(study, "y", "z", ["x1", "x2"], **ratios, output=tmp_path)
    assert np.allclose(np.exp(result.points[["c_gamma", "c_delta"]]), [[1, 0.5], [2, 0.5]])
    assert (tmp_path / "diagonal.svg").exists()
