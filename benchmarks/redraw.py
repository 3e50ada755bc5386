"""In Chromium, the time from letting go of the slider to the redrawn chart, against a trivial page."""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.driving import Visitor, chromium, serve

TARGET = 2.0
PAGES = ["Estimate", "Intervals", "Tests", "Influence", "Models", "Data", "Simulation", "Report", "Plan"]
_TRIVIAL = """
import plotly.graph_objects as go
import streamlit as st
beta = st.sidebar.slider("β", 0.0, 1.0, 0.5, 0.01)
st.plotly_chart(go.Figure(go.Scatter(x=[0, 1, 2], y=[0, beta, 1])), key="chart")
"""
_STOPWATCH = """() => {
  window.watch = {};
  document.addEventListener("pointerup", () => { window.watch = {start: performance.now()}; }, true);
  new MutationObserver(changes => {
    const chart = document.querySelector(".js-plotly-plot");
    window.watch.page = performance.now();
    if (changes.some(change => chart?.contains(change.target))) window.watch.first = window.watch.page;
  }).observe(document.body, {subtree: true, childList: true, attributes: true});
}"""


class Timing(NamedTuple):
    """Milliseconds to the last change in the first chart (in the page, where β changes no chart), and in anything."""

    chart: float
    page: float


def time_move(visitor: Visitor, share: float) -> Timing:
    page = visitor.page
    track = page.get_by_test_id("stSlider").bounding_box()
    thumb = page.get_by_test_id("stSliderThumbValue").locator("..").bounding_box()
    assert track is not None
    assert thumb is not None
    height = thumb["y"] + thumb["height"] / 2
    page.mouse.move(thumb["x"] + thumb["width"] / 2, height)
    page.mouse.down()
    page.mouse.move(track["x"] + 6 + (track["width"] - 12) * share, height, steps=3)
    page.wait_for_timeout(150)
    page.mouse.up()
    # Polling would take a core from the browser and the server, so wait blindly first.
    page.wait_for_timeout(1000)
    page.wait_for_selector('[data-test-script-state="notRunning"]')
    watch = page.evaluate("watch")
    chart = watch.get("first", watch["page"])
    return Timing(chart - watch["start"], max(chart, watch["page"]) - watch["start"])


def median_redraws(visitors: list[Visitor], moves: int) -> list[Timing]:
    """The pages take turns, so that drift hits them alike. Each β is new, so no fit comes from the cache."""
    for visitor in visitors:
        visitor.page.wait_for_timeout(1000)  # The sidebar slides in.
        visitor.page.evaluate(_STOPWATCH)
        visitor.stop_listening()
    rounds = [[time_move(visitor, 0.02 + 0.96 * move / moves) for visitor in visitors] for move in range(moves + 1)]
    return [Timing(*map(statistics.median, zip(*times, strict=True))) for times in zip(*rounds[1:], strict=True)]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("views", nargs="*", default=PAGES, help='such as Models or "Models/Hazard"; default: each page')
    parser.add_argument("--moves", type=int, default=24, choices=range(1, 49), metavar="N", help="default: %(default)s")
    return parser.parse_args()


def main() -> int:
    """Exits with 1 if any view misses the target."""
    arguments, missed = parse_arguments(), False
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        script = Path(folder) / "trivial.py"
        script.write_text(_TRIVIAL, encoding="utf-8")
        # The second trivial page runs under OneShot's own configuration, which makes it quicker too.
        with serve(script, folder=Path(folder)) as trivial, serve(script) as tuned, serve() as server:
            for view in arguments.views:
                title, _, tab = view.partition("/")
                address = f"{server.url}/{'' if title == 'Estimate' else title.lower()}"
                visitors = [Visitor(browser, url) for url in (address, trivial.url, tuned.url)]
                if title == "Simulation":
                    visitors[0].press("Run")
                if tab:
                    visitors[0].tab(tab)
                taken, *baselines = median_redraws(visitors, arguments.moves)
                for visitor in visitors:
                    visitor.context.close()
                ratios = (f"{taken.chart / other.chart:.2f} times {other.chart:.0f} ms" for other in baselines)
                print(f"{view}: chart {taken.chart:.0f} ms, page {taken.page:.0f} ms", *ratios, sep="; ", flush=True)
                missed |= taken.chart > TARGET * baselines[0].chart
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
