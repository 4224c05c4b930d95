"""What frames hold reaches the engine unchanged."""

import datetime
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
import unlurk


def fit(data, covariates=("x1", "x2"), treatment="z", **options):
    return unlurk.fit(data, "y", treatment, covariates, c_gamma=1, c_delta=1, **options)


@pytest.mark.parametrize(
    "column, levels",
    [
        (pd.Series(["b", None, "é", "B"]), ["B", "b", "é"]),
        (pd.Series(["b", None, "NA", "b"], dtype="string"), ["NA", "b"]),
        (
            pd.Series(["low", None, "high", "low"], dtype=pd.CategoricalDtype(["low", "high"])),
            ["low", "high"],
        ),
        (pd.Series([True, None, False, True], dtype="boolean"), ["False", "True"]),
        (pd.Series([True, np.nan, False, True], dtype=object), ["False", "True"]),
        (pd.Series([2**53, None, 2**53 + 1, 2**53], dtype="Int64"), [str(2**53), str(2**53 + 1)]),
        (pd.Series([1, None, 3, 2], dtype="Int8"), []),
        (pd.Series([1, pd.NA, 3.0, 2], dtype=object), []),
        (pd.Series([decimal.Decimal(1), None, decimal.Decimal(3), decimal.Decimal(2)]), []),
        (pl.Series(["b", None, "é", "B"]), ["B", "b", "é"]),
        (pl.Series(["b", None, "a", "b"], dtype=pl.Categorical), ["a", "b"]),
        (pl.Series(["low", None, "high", "low"], dtype=pl.Enum(["low", "high"])), ["low", "high"]),
        (pl.Series([True, None, False, True]), ["False", "True"]),
        (pl.Series([2**53, None, 2**53 + 1, 2**53]), [str(2**53), str(2**53 + 1)]),
        (pl.Series([1, None, 3, 2], dtype=pl.UInt8), []),
    ],
)
def test_levels_and_missing_values_are_kept(column, levels):
    frame = (pl if isinstance(column, pl.Series) else pd).DataFrame({"x": column})
    seen = unlurk.describe(frame)["columns"][0]
    assert (seen["levels"], seen["missing"]) == (levels, 1)
    assert levels or (seen["min"], seen["max"]) == (1, 3)


def test_factors_gaps_weights_and_clusters_give_a_files_answer(study, tmp_path):
    rows = np.arange(len(study))
    data = study.assign(
        z=study.z.map({0: "control", 1: "drug"}),
        y=study.y == 1,
        site=np.array(["north", "east", "south", None])[rows % 4],
        w=1 + rows % 3,
        family=[f"f{row // 2}" for row in rows],
    ).sample(frac=1, random_state=1)
    data.to_csv(tmp_path / "same.csv", index=False)
    options = {"treated": "drug", "weights": "w", "cluster": "family"}
    sources = [tmp_path / "same.csv", data, pl.scan_csv(tmp_path / "same.csv"), dict(data)]
    with pytest.warns(unlurk.UnlurkWarning, match="100"):
        fits = [fit(one, ["x1", "site", "x1:site"], **options) for one in sources]
    for one in fits:
        assert (one.n, one.n_dropped, one.n_clusters) == (300, 100, 200)
        assert one.estimate == pytest.approx(fits[0].estimate, abs=1e-9)
        assert one.std_error == pytest.approx(fits[0].std_error, abs=1e-9)


@pytest.mark.parametrize("name", ["a, b", " x:1 ", "t:1", "log(x)", 1, "Größe (m^2)", "<b>$x$"])
def test_any_name_can_be_used(study, name):
    result = fit(study.rename(columns={"x1": name}), [name, "x2"])
    assert result.estimate == fit(study).estimate
    assert result["covariates"] == [str(name).strip(), "x2"]
    assert "<b>" not in result._repr_html_()


@pytest.mark.parametrize(
    "values, fault",
    [
        ([[1], [2]], "holds mixed values"),
        ([1.5, "n/a"], "holds mixed values"),
        (["a\0", "b"], "NUL"),
        ([1j, 2j], "complex"),
        ([datetime.date(2020, 1, 1), datetime.date(2021, 1, 1)], "dates"),
        ([1.0, np.inf], "inf"),
    ],
)
def test_a_column_that_cannot_be_used_matters_only_if_it_is_named(study, values, fault):
    data = study.assign(x=values * 200)
    assert fit(data).status == "ok"
    with pytest.raises(unlurk.DataError, match=fault):
        fit(data, ["x"])


def test_a_list_of_frames_is_pooled(study):
    other = study.assign(x1=study.x1.round(1))
    pooled = fit([study, pl.DataFrame(other.to_dict("list"))])
    assert pooled.imputations == 2
    assert pooled.estimate == pytest.approx((fit(study).estimate + fit(other).estimate) / 2)


def test_the_frame_is_left_as_it_was(study):
    data = study.assign(x1=study.x1.where(study.index > 9, -99.0))
    before = data.copy()
    with pytest.warns(unlurk.UnlurkWarning):
        assert fit(data, na=-99).n_dropped == 10
    assert data.equals(before)
