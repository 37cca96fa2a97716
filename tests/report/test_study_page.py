import json
from xml.etree import ElementTree

import pytest

from bridge.errors import InputError
from bridge.report.study_page import write_study_report
from bridge.report.study_runs import read_study
from bridge.report.study_views import views
from tests.support.reports import HOSTILE, failed_row, fleets_and_policies, study_row, write_study


def drawn(page, chart, part):
    return page.evaluate(f"Object.fromEntries(document.getElementById('{chart}').data.map((t) => [t.name, t.{part}]))")


def test_the_charts_hold_the_means_intervals_and_pairs(open_page, tmp_path):
    page = open_page(write_study_report(write_study(tmp_path, fleets_and_policies())))
    none, rolling = "reposition: none", "reposition: rolling"

    assert page.locator("#runs tbody tr").first.inner_text().split("\t")[:4] == [
        "fleet: 10, reposition: none",
        "3",
        "10",
        "50.0 ± 24.8",
    ]
    assert drawn(page, "served-share-1", "x") == {none: [10, 20], rolling: [10, 20]}
    assert drawn(page, "served-share-1", "y") == {none: [50, 60], rolling: [61, 71]}
    assert drawn(page, "served-share-1", "error_y.array")[none] == pytest.approx([24.84] * 2, abs=0.01)
    assert page.locator("#served-share-1 .yerror").count() == 4
    assert drawn(page, "paired-served-share-1", "y") == {rolling: [11, 11]}
    assert drawn(page, "paired-served-share-1", "error_y.array")[rolling] == pytest.approx([2.484] * 2, abs=0.001)
    assert drawn(page, "service-against-empty-1", "x")[none] == [10, 10]
    assert drawn(page, "operating-cost-1", "y") == {none: [85, 140], rolling: [90.5, 145.5]}
    assert drawn(page, "spieser-cost-1", "y") == {none: [160, 190], rolling: [138, 168]}
    gain = (115 / 450 + 126.5 / 565 + 138 / 680) / 3
    assert drawn(page, "value-of-information-1", "y")[rolling][0] == pytest.approx(gain, abs=1e-6)
    assert page.locator(".notice").count() == 0

    page.select_option("#view", "each combination")
    page.wait_for_selector("#served-share-2 .point")
    assert list(drawn(page, "served-share-2", "x").values()) == [[50, 61, 60, 71]]
    assert page.is_hidden("#served-share-1")

    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")


def test_one_seed_a_failure_and_names_that_stay_text(open_page, tmp_path):
    rows = [
        study_row({"case": "=base", "dispatch.policy": "lot"}, 0, 40),
        study_row({"case": HOSTILE, "dispatch.policy": "nearest"}, 0, 50),
        failed_row({"case": "broken", "dispatch.policy": "batch"}, 0, HOSTILE),
    ]
    page = open_page(write_study_report(write_study(tmp_path, rows, [], ["dispatch.policy"], title=HOSTILE)))

    assert "With one seed there is no confidence interval" in page.inner_text(".warning")
    assert "±" not in page.inner_text("#runs") and page.locator(".xerror, .yerror").count() == 0
    assert "1 of 3 runs did not finish" in page.inner_text(".bad")
    assert page.inner_text("#left-out li") == f"broken, seed 0: failed. {HOSTILE}\nruns/run-2"
    assert page.inner_text("h1") == HOSTILE and page.locator("img").count() == 0
    assert page.locator("#operating-cost-1 .legendtext").all_text_contents() == ["=base", HOSTILE]
    with page.expect_download() as download:
        page.click("[data-save=operating-cost-1][data-format=svg]")
    assert HOSTILE in ElementTree.parse(download.value.path()).getroot().itertext()


def test_a_study_in_which_every_run_failed(open_page, tmp_path):
    rows = [failed_row({"fleet.size": size}, 0, "SUMO crashed.") for size in (10, 20)]
    page = open_page(write_study_report(write_study(tmp_path, rows, ["fleet.size"])))

    assert "2 of 2 runs did not finish" in page.inner_text(".bad")
    assert page.locator(".chart").count() == 0


def test_a_study_whose_cases_have_different_seeds_says_so(tmp_path):
    rows = [study_row({"case": case}, seed, 50 + seed) for case, seed in [("base", 0), ("base", 1), ("other", 0)]]
    page = write_study_report(write_study(tmp_path, rows, [])).read_text(encoding="utf-8")

    assert "up to 2 seeds" in page and "A combination with one finished run has no interval." in page


def test_an_incomplete_run_is_in_no_mean(tmp_path):
    rows = fleets_and_policies()
    rows[0] |= {"status": "incomplete"}

    assert read_study(write_study(tmp_path, rows)).done[0]["served"].tolist() == [50, 60]


def test_policies_are_compared_only_under_the_same_conditions(tmp_path):
    cases = [
        ("AO", "a", "batch", 1),
        ("pool", "a", "insertion", 4),
        ("AO b", "b", "batch", 1),
        ("ST b", "b", "joint", 1),
    ]
    keys = ["case", "scenario", "dispatch.policy", "fleet.seats"]
    rows = [
        study_row(dict(zip(keys, case, strict=True)) | {"fleet.size": size}, 0, 50) for case in cases for size in (5, 9)
    ]
    study = read_study(write_study(tmp_path, rows, ["fleet.size"], keys[2:]))

    assert study.baselines == {2: 0, 3: 1, 6: 4, 7: 5}
    assert [(view.name, list(view.lines)) for view in views(study)[:-1]] == [
        ("fleet.size in a", ["AO", "pool"]),
        ("fleet.size in b", ["AO b", "ST b"]),
    ]


def test_cases_that_vary_different_numbers_get_a_view_each(tmp_path):
    keys = ["case", "economics.fare", "economics.vehicle_cost"]
    cases = [("prices", 10.0, 9), ("prices", 2.0, 9), ("costs", 2.0, 7), ("costs", 2.0, 9)]
    study = read_study(
        write_study(tmp_path, [study_row(dict(zip(keys, case, strict=True)), 0, 50) for case in cases], keys[1:])
    )

    assert [view.lines for view in views(study)[:-1]] == [{"prices": [1, 0]}, {"costs": [2, 3]}]
    assert study.baselines == {}


def test_a_damaged_study_names_the_cure(tmp_path):
    (write_study(tmp_path, fleets_and_policies()) / "runs.csv").write_text("")

    with pytest.raises(InputError, match="Run the same sweep again"):
        write_study_report(tmp_path)


def test_any_varied_key_is_paired_in_a_table_whose_rows_link_to_their_runs(open_page, tmp_path):
    write_study(tmp_path, fleets_and_policies())
    (tmp_path / "runs" / "run-6" / "report.html").touch()
    page = open_page(write_study_report(tmp_path))

    assert page.locator(".pairing h3").all_inner_texts() == [
        "By policy, against the first listed",
        "By fleet.size, against the first listed",
    ]
    by_policy, by_fleet = (page.locator(f"#differences-{number} tbody tr").first for number in (1, 2))
    parked = "fleet: 10, reposition: none"
    assert by_policy.inner_text().split("\t")[:5] == ["fleet: 10, reposition: rolling", parked, "3", "0", "+11.0 ± 2.5"]
    assert by_fleet.inner_text().split("\t")[:5] == ["fleet: 20, reposition: none", parked, "3", "+10", "+10.0"]
    addresses = [link.get_attribute("href") for link in by_fleet.locator("a").all()]
    assert addresses == ["runs/run-6/report.html", *(f"runs/run-{number}/" for number in (7, 8, 0, 1, 2))]


@pytest.mark.parametrize(
    ("key", "values", "pairing"),
    [
        ("service.stops", ["doors", "lots"], "service.stops"),
        ("charging.policy", ["threshold", "planned"], "policy"),
        ("case", ["as it is", "dearer"], "case"),
    ],
)
def test_two_values_of_a_key_make_a_pair(tmp_path, key, values, pairing):
    rows = [study_row({key: value}, 0, 50) for value in values]

    assert read_study(write_study(tmp_path, rows, [] if key == "case" else [key])).pairings == {pairing: {1: 0}}


def test_warnings_that_differ_only_in_their_numbers_are_told_once(open_page, tmp_path):
    write_study(tmp_path, fleets_and_policies())
    for run, warnings in enumerate([["SUMO teleported 3 times."], [HOSTILE, "SUMO teleported 1,200 times."]]):
        (tmp_path / "runs" / f"run-{run}" / "summary.json").write_text(json.dumps({"warnings": warnings}))

    assert open_page(write_study_report(tmp_path)).locator(".warning").all_inner_texts() == [
        "Warning. In 2 of 12 runs, with varying numbers: SUMO teleported 3 times.",
        f"Warning. In 1 of 12 runs: {HOSTILE}",
    ]
