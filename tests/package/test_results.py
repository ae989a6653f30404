"""How results print, convert, and say whether they can be trusted."""

import dataclasses
import html
import re
import sys

import numpy as np
import pandas
import pytest
import xarray
from pytest import approx
from scipy import optimize

import epifront
from epifront import ScenarioError, Status, load

MARKUP = "<img src=x onerror=alert(1)> & $x$"


def test_every_result_prints_briefly_with_its_status_and_message(results, empty_results):
    assert {result.status for result in results.values()} == {Status.OK}
    for result in [*results.values(), *empty_results]:
        text = repr(result)
        assert text.startswith(f"{type(result).__name__}: {result.status}")
        assert result.message in " ".join(text.split())
        assert len(text.splitlines()) <= 16
        assert max(map(len, text.splitlines())) <= 100
        assert "nan" not in text.split()
        assert html.escape(result.message) in result._repr_html_()
    assert re.search(r"c_star +48.9898\n", repr(results["speed"]))


def test_a_users_text_stays_text_in_a_notebook(results, tmp_path):
    (tmp_path / "cases.csv").write_text(f"days,{MARKUP}\n1,<i>a\n2,<i>b\n", "utf-8")
    table = epifront.read_table(tmp_path / "cases.csv")
    for shown in (table, dataclasses.replace(results["speed"], message=MARKUP)):
        page = shown._repr_html_()
        assert html.escape(MARKUP) in page
        assert set(re.findall(r"<(\w+)", page)) == {"table", "tr", "th", "td"}
        assert "mathjax_ignore" in page
    assert repr(table).startswith("Table: 2 rows, and 0 skipped\n  days ")


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("speed", "r0 c_star lambda_star linear_speed growth_rate front status reason"),
        ("curve", "beta r0 c_star lambda_star"),
        ("states", "compartment disease_free endemic"),
        ("wave", "xi S I R"),
        ("run", "t x S I R"),
        ("map", "t y x S I R"),
        ("strip", "depth share"),
        ("periods", "kind tau shape sigma log_likelihood aic status"),
        ("fit", "parameter estimate low high"),
        ("jumps", "kind width log_likelihood aic status"),
        ("front", "row time distance"),
        ("interval", "input c_star_low c_star_high share"),
    ],
)
def test_a_table_and_a_dataset_agree_and_can_be_saved(results, name, columns):
    table, dataset = results[name].to_dataframe(), results[name].to_xarray()
    assert list(table) == columns.split()
    assert table.attrs == dataset.attrs
    assert table.attrs["status"] == "ok"
    # xarray's own flattening is a second way to the same table.
    axes = [column for column in table if column in dataset.dims]
    theirs = dataset.to_dataframe(axes) if axes else dataset.expand_dims("one").to_dataframe()
    pandas.testing.assert_frame_equal(table, theirs.reset_index()[list(table)], check_dtype=False)
    assert xarray.load_dataset(dataset.to_netcdf(engine="scipy")).attrs["status"] == "ok"


def test_conversions_hold_the_results_own_numbers_and_may_be_changed(results):
    run = results["map"]
    dataset = run.to_xarray()
    assert (dataset["I"].dims, dataset["arrival"].dims) == (("t", "y", "x"), ("y", "x"))
    assert dataset["I"].sel(t=run.t[3], y=run.y[2], x=run.x[7]) == run.values["I"][3, 2, 7] > 0
    assert dataset["wall"].sel(x=30, y=15, method="nearest")
    dataset["I"][:] = 0
    table = results["wave"].to_dataframe()
    table.loc[:, "I"] = 0.0
    assert run.values["I"].any()
    assert results["wave"].values["I"].any()
    assert results["curve"].to_dataframe()["r0"].tolist() == approx([2.5, 0.5, 2])


def test_an_empty_result_converts_and_keeps_its_status(empty_results):
    for result in empty_results:
        assert result.to_dataframe().empty
        assert result.to_xarray().attrs["status"] == result.status


def test_a_name_that_is_taken_loses_no_column():
    text = """
    xi' = D[xi] + r0*xi*(1 - xi)
    front' = xi - front
    front_compartment' = xi - 2*front_compartment
    r0 = 1
    """
    typed = epifront.Scenario.from_dict({"model": "custom", "equations": text})
    assert list(epifront.wave_profile(typed).to_dataframe())[:2] == ["xi", "xi_compartment"]
    run = epifront.simulate(typed)
    dataset = run.to_xarray()
    assert dataset["front"].dims == ("t",)
    assert np.array_equal(dataset["front_compartment"], run.values["front_compartment"])
    assert np.array_equal(dataset["front_compartment_compartment"], run.values["front"])
    curve = epifront.speed_curve(typed, "r0", [4]).to_dataframe()
    assert list(curve)[:2] == ["r0_parameter", "r0"]


def test_rows_keep_their_numbers_when_some_are_left_out():
    found = epifront.observed_speed([0, 1, np.nan, 3, 4], distance=[0, 10, 20, 30, 41])
    assert found.to_dataframe()["row"].tolist() == [0, 1, 3, 4]


@pytest.mark.parametrize(("library", "call"), [("pandas", "to_dataframe"), ("xarray", "to_xarray")])
def test_a_missing_library_is_named(results, monkeypatch, library, call):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ModuleNotFoundError, match=f"pip install {library}"):
        getattr(results["wave"], call)()


def test_a_fit_that_the_data_put_in_doubt_is_not_ok(results):
    random, foxes = np.random.default_rng(2), load("fox-rabies")
    exposure = random.uniform(0, 30, 400)
    onset = exposure + random.gamma(4, 2.5, 400)
    truncated = epifront.fit_delay(exposure=exposure[onset < 30], onset=onset[onset < 30])
    doubtful = [
        truncated,
        truncated.best.rescaled(1 / 365),
        epifront.speed_interval(foxes, delay=truncated.best.rescaled(1 / 365), draws=40),
        epifront.fit_dispersal(random.normal(10, 0.5, 200)),  # every kernel peaks at 0
        results["jumps"].measured,
        epifront.observed_speed(random.random(40), distance=random.random(40)),
    ]
    assert [result.status for result in doubtful] == [Status.DOUBTFUL] * len(doubtful)
    assert "truncated" in truncated.message
    assert results["jumps"].measured.to_dataframe()["weight"].sum() == approx(1)
    impossible = dataclasses.replace(results["fit"], log_likelihood=-np.inf)
    assert impossible.status is Status.NOT_CONVERGED


@pytest.mark.parametrize(
    ("changes", "status"),
    [({"beta": 5}, "no-outbreak"), ({"dispersal": "power-law"}, "accelerating")],
)
def test_an_interval_without_a_wave_says_why(changes, status):
    scenario = load("fox-rabies").replace(changes)
    assert epifront.speed_interval(scenario, ranges={"d2": (40, 90)}, draws=40).status == status


def test_fsolve_can_pass_its_array_of_one_number():
    foxes = load("fox-rabies")

    def miss(d):
        return epifront.minimal_speed(foxes.replace({"d2": d})).c_star - 40

    assert optimize.fsolve(miss, 60) == approx([40])  # c* = 2√(10·d)


@pytest.mark.parametrize(
    "two", [np.array([2]), np.array([[2.0]]), pandas.Series([2.0]), xarray.DataArray(2.0)]
)
def test_an_array_of_one_number_is_that_number(two, results):
    foxes = load("fox-rabies")
    assert foxes.replace({"d2": two}) == foxes.replace({"d2": 2})
    assert epifront.wave_profile(foxes, two).c == approx(2 * results["wave"].c)
    assert epifront.Landscape.from_dict({"width": two, "height": 1}).width == 2
    assert results["fit"].rescaled(two).kernel == results["fit"].rescaled(2).kernel


@pytest.mark.parametrize(
    "other",
    [
        *(np.array(items) for items in ([], [1, 2], [True], ["2"], [2j], [np.nan])),
        np.ma.masked_array([2.0], mask=True),
        np.array([2], "timedelta64[ns]"),
    ],
)
def test_any_other_array_is_refused(other):
    with pytest.raises(ScenarioError, match="d2: must be a"):
        load("fox-rabies").replace({"d2": other})
