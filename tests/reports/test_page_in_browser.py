"""The page of `hytran plot`, used with a mouse, fingers and keys in headless Chromium."""

import math
import re
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

import hytran
from hytran.model.result import ResultEvent
from hytran.reports.geometry.symbols import NODE_RAMP
from hytran.reports.page import thinning
from hytran.reports.page.document import page_html
from tests.helpers.networks import pipe, solved
from tests.helpers.support import DECKS, NETWORKS, needs_networks, run_text
from tests.helpers.timed_runs import JOUKOWSKY_RISE_M, JOUKOWSKY_TOML, TOWN_INP

# The pipes lose no head to speak of, so each pressure is 50 m less the elevation.
HILL = """[JUNCTIONS]
low 10 1
high 40 2
[RESERVOIRS]
lake 50
[PIPES]
feed lake low 1 1000 140
climb low high 1 1000 140
[OPTIONS]
UNITS LPS
[COORDINATES]
lake 0 0
low 300 0
high 300 100
"""
CLOSURE = DECKS / "transient/valve_closure.toml"


@pytest.fixture
def page_of(write):
    return lambda result, *options: write(page_html(result, "deck", *options), "page.html")


@pytest.fixture(scope="module")
def closure():
    return hytran.run(CLOSURE)


def test_the_map_is_to_scale_and_coloured_by_its_legend(reader, page_of):
    reader.open(page_of(run_text(HILL)))
    lake, low, high = (np.array(reader.find(name)) for name in ("lake", "low", "high"))
    east, north = low - lake, high - low
    assert [east[1], *north] == pytest.approx([0, 0, -east[0] / 3], abs=0.5)
    assert reader.text("#key") == "reservoir"
    assert reader.text("#nodes-quantity :checked") == "pressure (m)"
    lower, upper = reader.page.locator("#nodes-legend input").all()
    assert (lower.input_value(), upper.input_value()) == ("0", "40")
    assert reader.colour_at(low.tolist()) == NODE_RAMP[-1]

    reader.page.select_option("#nodes-quantity", "demand")
    assert reader.colour_at(high.tolist()) == NODE_RAMP[-1] != reader.colour_at(low.tolist())
    lower.fill("1.5")
    reader.press("Enter")
    assert lower.input_value() == "≤ 1.5"
    assert reader.colour_at(low.tolist()) == NODE_RAMP[0]
    assert not reader.page.is_visible("#timeline")


def test_the_mouse_hovers_picks_pans_and_zooms(reader, page_of):
    reader.open(page_of(run_text(HILL)))
    lake, high, low = (reader.find(name) for name in ("lake", "high", "low"))
    reader.mouse.move(*high)
    assert reader.text("#tooltip") == "node high head 50 m pressure 10 m demand 2 l/s"
    reader.mouse.click(lake[0] + 100, lake[1] + 3)
    assert reader.text("#selected").startswith("link feed flow 3 l/s")
    reader.mouse.click(*low)

    reader.drag([200, 250], [130, 290])
    moved = [low[0] - 70, low[1] + 40]
    assert reader.ring() == pytest.approx(moved, abs=0.5)
    pivot = [round(moved[0]) - 100, round(moved[1]) - 100]
    reader.mouse.move(*pivot)
    reader.mouse.wheel(0, 200)
    reader.settle()
    offset = np.subtract(reader.ring(), pivot)
    assert 50 < offset[0] < 90
    assert offset[1] == pytest.approx(offset[0], abs=1)
    reader.page.click("#zoom-fit")
    assert reader.ring() == pytest.approx(low, abs=0.5)
    reader.mouse.click(200, 250)
    assert reader.ring() is None


def test_the_keyboard_alone_searches_walks_pans_and_steps(reader, page_of, closure):
    reader.open(page_of(closure))
    reader.press("/", "e", "r")
    assert reader.page.locator("#matches li").all_inner_texts()[:2] == ["reservoir", "link upper"]
    reader.press("ArrowDown", "Enter", "Escape")
    assert reader.text("#selected").startswith("link upper at 0 s")
    x, y = reader.ring()
    reader.press("ArrowLeft", "ArrowDown")
    assert reader.ring() == pytest.approx([x + 60, y - 60], abs=0.5)
    reader.press(".", ".", ".", ",")
    assert reader.text("#clock") == "1 s"
    for _ in range(25):
        reader.press("Tab")
        if reader.text(":focus") == "node midway":
            break
    reader.press("Enter")
    assert reader.text("#selected").startswith("node midway at 1 s")
    reader.press("/", *"zz")
    assert reader.text("#matches") == "No node or link has that id"


def test_the_slider_the_chart_and_play_set_the_time(reader, page_of, closure):
    reader.open(page_of(closure, None, ["head[gate]"]))
    gate = reader.ring()
    before = reader.colour_at(gate)
    reader.drag(reader.point_in("#time", 0.01), reader.point_in("#time", 0.5))
    assert reader.text("#clock") == "15 s"
    assert reader.text("#curves") == f"node gate {closure.nodes['head'][30, 2]:.5g}"
    assert reader.colour_at(gate) != before

    # The drawn curve is the history, scaled.
    path = reader.page.get_attribute("#chart .curve", "d")
    drawn = np.array(re.findall(r"[ML]([\d.]+) ([\d.]+)", path), dtype=float)
    assert np.corrcoef(drawn[:, 1], closure.nodes["head"][:, 2])[0, 1] < -0.99999
    left, top = reader.point_in("#chart", 0, 0)
    reader.mouse.click(left + drawn[58, 0], top + 50)
    assert reader.text("#clock") == "29 s"
    reader.page.click("#play")
    reader.page.wait_for_selector("#clock:text-is('30 s')")
    assert reader.text("#play") == "Play"


def test_every_choice_of_colours_labels_and_history_can_be_drawn(reader, page_of, closure):
    reader.open(page_of(closure))
    for choice in reader.page.locator("select").all():
        for name in choice.evaluate("(choice) => [...choice.options].map((option) => option.value)"):
            choice.select_option(name)
            reader.settle()
    assert reader.text("#curves") == "link upper open"
    assert reader.colour_at(reader.find("gate")) == "#ffffff"


def test_shift_and_click_compares_histories(reader, page_of, closure):
    reader.open(page_of(closure))
    midway = reader.find("midway")
    reader.find("gate")
    reader.keyboard.down("Shift")
    reader.mouse.click(*midway)
    reader.keyboard.up("Shift")
    assert re.fullmatch(r"node gate \S+ node midway \S+", reader.text("#curves"))
    assert reader.page.locator("#chart .curve").count() == 2


def test_an_extreme_and_an_event_lead_to_their_place_and_time(reader, page_of, closure):
    reader.open(page_of(closure))
    assert reader.text("#verdict").startswith("✓ Finished at 30 s")
    reader.page.click("#extremes button:has-text('Highest pressure')")
    assert reader.text("#selected").startswith("node gate at 22 s")
    reader.page.click("#events button")
    assert reader.text("#selected").startswith("valve at 2 s")


def test_an_extended_period_opens_on_its_tanks_levels(reader, page_of):
    reader.open(page_of(run_text(TOWN_INP, {"analysis": "extended"})))
    assert reader.text("#history-quantity :checked") == "level (m)"
    reader.press(".")
    assert (reader.text("#clock"), reader.text("#curves")) == ("2:00 h", "tank tower 7.28")
    assert reader.text("#events li").startswith("2:30 h pump lift closes")
    reader.page.click("#events button")
    assert re.match(r"pump lift at 4:00 h flow 0 l/s .*state closed", reader.text("#selected"))


def test_a_profile_is_drawn_to_its_axes(reader, page_of):
    reader.open(page_of(run_text(JOUKOWSKY_TOML), None, (), ["lake:gate"]))
    assert reader.text(".profile p") == "Head (m) from reservoir lake to node gate"
    labels = reader.page.locator(".profile text[text-anchor=end]").all()
    heads, pixels = zip(
        *((float(text.text_content()), float(text.get_attribute("y")) - 4) for text in labels), strict=True
    )
    ends = [
        float(curve.get_attribute("d").split()[-1]) for curve in reader.page.locator(".profile .curve").all()
    ]
    expected = [150 + JOUKOWSKY_RISE_M, 150, 150 - JOUKOWSKY_RISE_M, 10, 10 - 10.094]
    assert np.interp(ends, pixels[::-1], heads[::-1]) == pytest.approx(expected, abs=0.2)


def test_a_failed_run_says_why_and_leads_there(reader, page_of):
    nodes = {"a": {"head": 9}, "b": {"demand": 0.01}}
    reader.open(page_of(solved(nodes, pipes=[("a", "b", pipe(closed=True))])))
    assert reader.text("#verdict").startswith("✕ Failed")
    reader.page.click("#verdict button:text-is('b')")
    assert reader.text("#selected").startswith("node b no values")


def test_titles_and_ids_stay_text(reader, page_of):
    title, name = "</title></script><!-- <b>&amp; $& 水", "</script><i>x"
    nodes = {name: {"head": 9}, "__proto__": {"demand": 0.01}}
    result = solved(nodes, pipes=[(name, "__proto__", pipe())], title=title)
    event = ResultEvent(0.0, "nodes", name, "<u>opens")
    reader.open(page_of(replace(result, notes=(f"node {name} is <u>",), events=(event,))))
    assert reader.page.title() == reader.text("h1") == title
    reader.mouse.move(*reader.find(name))
    assert reader.text("#tooltip").startswith(f"reservoir {name}")
    assert reader.text("#notes li") == f"node {name} is <u>"
    assert reader.page.locator("i, u, h1 b").count() == 0


def test_a_thinned_page_says_so_and_keeps_its_extremes(reader, page_of, closure, monkeypatch):
    reader.open(page_of(closure))
    extremes = reader.text("#extremes")
    assert not reader.page.is_visible("#thinned")
    monkeypatch.setattr(thinning, "MAX_TIMES", 7)
    reader.open(page_of(closure))
    assert "holds 9 of the run's 61 times" in reader.text("#thinned")
    assert reader.text("#extremes") == extremes


def test_a_phone_taps_and_pinches_and_nothing_overflows(phone, page_of):
    phone.open(page_of(hytran.run(DECKS / "comp83/sample.dat")))
    assert phone.page.evaluate("document.documentElement.scrollWidth") == 360
    assert phone.text("#key") == "tank valve Schematic, not to scale"
    supply = phone.find("tank 2")
    phone.find("tank 14")
    phone.page.touchscreen.tap(supply[0] + 4, supply[1] + 4)
    assert phone.text("#selected").startswith("tank 2 at 0 s pressure 2750 psi")

    x, y = supply[0] + 80, supply[1]
    touch = phone.page.context.new_cdp_session(phone.page)
    for step, gap in (("touchStart", 60), ("touchMove", 45), ("touchMove", 30), ("touchEnd", 0)):
        fingers = [{"x": x, "y": y - gap}, {"x": x, "y": y + gap}] if gap else []
        touch.send("Input.dispatchTouchEvent", {"type": step, "touchPoints": fingers})
    assert phone.ring() == pytest.approx([x - 40, y], abs=1)


@needs_networks
def test_a_search_zooms_in_on_one_of_12000_nodes(reader, page_of):
    result = hytran.run(NETWORKS / "BWSN2.inp")
    reader.open(page_of(result))
    place = reader.find("junction-9000")
    assert math.dist(place, reader.point_in("#map", 0.5)) < 1
    reader.mouse.move(*place)
    pressure = result.nodes["pressure"][0, result.nodes["id"].index("JUNCTION-9000")]
    assert re.match(rf"node JUNCTION-9000 .* pressure {pressure:.5g} psi", reader.text("#tooltip"))


def test_the_browser_knows_every_declaration_of_the_style_and_each_name_is_used(reader):
    assets = {
        path.name: path.read_text("utf-8") for path in (files("hytran.reports.page") / "assets").iterdir()
    }
    style = assets.pop("page.css")
    declarations = re.findall(r"(?m)^ +([\w-]+): ([^;]+?)(?: !important)?;", style)
    assert len(declarations) == style.count(";")
    assert reader.page.evaluate("(all) => all.filter((one) => !CSS.supports(...one))", declarations) == []
    names = re.findall(r"[.#]([a-z][\w-]*)", " ".join(re.findall(r"(?m)^.*[{,]$", style)))
    assert [name for name in names if not any(f'"{name}"' in text for text in assets.values())] == []
