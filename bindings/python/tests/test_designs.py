import numpy as np
import pandas as pd
import pytest
import unlurk

ROLES = {"outcome": "y", "treatment": "z", "covariates": ["x1", "x2"]}


@pytest.fixture
def followed(study):
    rows = np.arange(len(study["y"]))
    columns = {name: np.asarray(study[name]) for name in ("y", "z", "x1", "x2")}
    return columns | {"years": 1 + rows % 7, "firm": rows // 9, "year": rows % 41}


def variance(data, **options):
    return unlurk.bound(data, **ROLES, **options).ordinary.std_error ** 2


def test_a_list_of_two_clusters_is_two_way(followed):
    followed["pair"] = 100 * followed["firm"] + followed["year"]
    firm, year, pair = (variance(followed, cluster=name) for name in ("firm", "year", "pair"))
    assert variance(followed, cluster=["firm", "year"]) == pytest.approx(firm + year - pair)


# Copies of rows pass for people, and make a chance curve look real.
@pytest.mark.filterwarnings("ignore:the regression misses a curve")
def test_frequencies_are_repeated_rows(followed):
    repeated = {name: np.repeat(values, followed["years"]) for name, values in followed.items()}
    assert variance(followed, frequency="years") == pytest.approx(variance(repeated))


def test_a_rare_outcome_takes_the_odds_ratio_for_the_e_value(followed):
    result = unlurk.bound(followed, **ROLES, rare_outcome=True)
    ratio = np.exp(result.ordinary.estimate)
    assert result["e_value"]["estimate"] == pytest.approx(ratio + np.sqrt(ratio * (ratio - 1)))


def test_a_factor_after_the_bar_is_a_fixed_effect(followed):
    frame = pd.DataFrame(followed)

    def fixed(formula, **options):
        found = unlurk.bound(formula, frame, treatment="z", **options).worst_case
        assert found.verdict is not None
        return {one["name"] for one in found.benchmarks if one["fixed_effect"]}

    frame["half"] = frame["year"] // 21
    assert fixed("y ~ z + x1 + x2 + C(years)") == set()
    assert fixed("y ~ z + x1 + x2 | years") == {"years"}
    assert fixed("y ~ z + x1 + x2 | years", fixed_effects="half") == {"years", "half"}


def test_several_controls_give_two_stage_least_squares():
    draw = np.random.default_rng(1)
    u = draw.normal(size=(2, 900))
    z, w = u + draw.normal(size=(2, 900)), u + draw.normal(size=(2, 900))
    a, weight = z.sum(0) + draw.normal(size=900), draw.uniform(1, 3, 900)
    y = 0.5 * a + u[0] + draw.normal(size=900)
    people = {"y": y, "a": a, "z:1": z[0], "z2": z[1], "w, 1": w[0], "w2": w[1], "weight": weight}
    result = unlurk.negcontrol(
        people, "y", "a", nc_exposure=["z:1", "z2"], nc_outcome=["w, 1", "w2"], weights="weight"
    )
    instruments = weight * np.vstack([a, z, np.ones(900)])
    wanted = np.linalg.solve(instruments @ np.vstack([a, w, np.ones(900)]).T, instruments @ y)
    assert [result.estimate, *result.nc_outcomes["ratio"]] == pytest.approx(wanted[:3])


def test_a_table_takes_no_option_that_it_would_ignore(followed):
    with pytest.raises(TypeError, match="null cannot change a finished result"):
        unlurk.table({"adjusted": unlurk.bound(followed, **ROLES)}, null=2)
    rows = unlurk.table(followed, ["x2", "y"], "z", ["x1"], times=[None, "years"]).rows
    assert list(rows["link"]) == ["identity", "log hazard"]
