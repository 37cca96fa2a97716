"""The pages on a phone, by keyboard, and as saved pictures."""

import pytest

from bridge.report.city import comparison
from bridge.report.figures import figures_in
from bridge.report.run_page import write_run_report
from tests.support.reports import square_run, square_scenario


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages") / "morning"
    folder.mkdir()
    return write_run_report(
        *square_run(folder), square_scenario(description="A square.", seed=4, dispatch={"policy": "lot"})
    )


def test_on_a_phone_a_swipe_on_a_chart_scrolls_and_the_slider_is_wide(browser, report):
    with browser.new_context(viewport={"width": 360, "height": 700}, has_touch=True, is_mobile=True) as phone:
        page = phone.new_page()
        page.goto(report.as_uri())
        assert page.locator("#time").bounding_box()["width"] > 280
        page.locator("#requests").scroll_into_view_if_needed()
        box, scrolled = page.locator("#requests").bounding_box(), page.evaluate("scrollY")
        touch = phone.new_cdp_session(page)
        for step, kind in enumerate(["touchStart", *["touchMove"] * 6]):
            point = {"x": box["x"] + 180 + 2 * step, "y": box["y"] + 150 - 20 * step}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_function(f"() => scrollY > {scrolled}")
        assert page.evaluate("document.getElementById('requests').layout.yaxis.autorange")


def test_the_keyboard_reads_charts_and_moves_maps(open_page, report):
    page = open_page(report)
    assert (page.title(), page.inner_text("h1")) == ("morning: 2 vehicles, lot + none, seed 4", "morning: A square")

    page.press("#worst-zones", "ArrowRight")
    assert page.text_content("output[for=worst-zones]") == "A: 2 of 3 requests"
    page.press("#fleet-states", "Home")
    assert "With riders : 1" in page.text_content("output[for=fleet-states]")

    page.press("#zone-map canvas", "+")
    step_m = 40 / page.evaluate("zoneMap.scale")
    for key in ["ArrowRight"] * round(300 / step_m) + ["ArrowDown"] * round(500 / step_m):  # from the middle to `south`
        page.press("#zone-map canvas", key)
    assert page.evaluate("zoneMap.zoom") == 2
    assert page.inner_text("#zone-map .tip") == "Zone A: 2 of 3 requests unserved"


def test_a_saved_map_has_its_title_its_time_and_its_legend(open_page, report):
    page = open_page(report)
    page.fill("#time", "150")
    caption = page.evaluate("captionOf(document.getElementById('player'))")
    assert caption["title"] == "The fleet on the roads, 00:02:30" and caption["source"].startswith("morning")
    assert [entry["text"] for entry in caption["legend"]] == [
        "With riders 1",
        "To a pickup 0",
        "Repositioning 1",
        "Standing 0",
    ]
    with page.expect_download() as download:
        page.click("[data-save-map=fleet-map]")
    height = int.from_bytes(download.value.path().read_bytes()[20:24])
    assert height >= page.evaluate("fleetMap.canvas.height") + 70


def test_rounded_figures_agree_with_their_change():
    day = dict.fromkeys(("total_km", "total_h", "delay_h", "time_index", "private_trips"), 100)
    summary = {"traffic": day | {"private_delay_s": 7.82, "baseline": day | {"private_delay_s": 10}}}
    rows = comparison(summary, figures_in("km"))
    assert (rows[0][1:], rows[-1][1:]) == (["100", "100", "+0.0%"], ["0.167", "0.130", "−21.8%"])
