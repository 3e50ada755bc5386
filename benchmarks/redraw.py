"""In Chromium, the time from letting go of the slider to the redrawn chart, against a trivial page."""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.driving import Visitor, chromium, serve

MOVES = 11
PAGES = ["Estimate", "Intervals", "Tests", "Influence", "Models", "Data", "Simulation", "Report"]
_TRIVIAL = """
import plotly.graph_objects as go
import streamlit as st
beta = st.sidebar.slider("β", 0.0, 1.0, 0.5, 0.01)
st.plotly_chart(go.Figure(go.Scatter(x=[0, 1, 2], y=[0, beta, 1])), key="chart")
"""
# The last change to a chart; where β changes no chart, the last change to the page.
_STOPWATCH = """() => {
  window.watch = {};
  document.addEventListener("pointerup", () => { window.watch = {start: performance.now()}; }, true);
  new MutationObserver(changes => {
    for (const change of changes) {
      const part = change.target.closest?.(".js-plotly-plot") ? "chart" : "page";
      window.watch[part] = performance.now();
    }
  }).observe(document.body, {subtree: true, childList: true, attributes: true});
}"""


def time_move(visitor: Visitor, share: float) -> float:
    page = visitor.page
    track = page.get_by_test_id("stSlider").bounding_box()
    thumb = page.get_by_test_id("stSliderThumbValue").locator("..").bounding_box()
    assert track is not None and thumb is not None
    height = thumb["y"] + thumb["height"] / 2
    page.mouse.move(thumb["x"] + thumb["width"] / 2, height)
    page.mouse.down()
    page.mouse.move(track["x"] + 6 + (track["width"] - 12) * share, height, steps=3)
    page.wait_for_timeout(150)
    page.mouse.up()
    # Polling would take a core from the browser and the server, so wait blindly first.
    page.wait_for_timeout(1000)
    page.wait_for_selector('[data-test-script-state="notRunning"]')
    return float(page.evaluate("(watch.chart ?? watch.page) - watch.start"))


def median_redraws(visitors: list[Visitor]) -> list[float]:
    """The pages take turns, so that drift hits them alike. Each β is new, so no fit comes from the cache."""
    for visitor in visitors:
        visitor.page.wait_for_timeout(1000)  # The sidebar slides in.
        visitor.page.evaluate(_STOPWATCH)
    rounds = [[time_move(visitor, 0.03 + 0.08 * move) for visitor in visitors] for move in range(MOVES + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        script = Path(folder) / "trivial.py"
        script.write_text(_TRIVIAL, encoding="utf-8")
        # The second trivial page runs under OneShot's own configuration, which makes it quicker too.
        with serve(script, folder=Path(folder)) as trivial, serve(script) as tuned, serve() as server:
            for title in sys.argv[1:] or PAGES:
                address = f"{server.url}/{'' if title == 'Estimate' else title.lower()}"
                visitors = [Visitor(browser, url) for url in (address, trivial.url, tuned.url)]
                if title == "Simulation":
                    visitors[0].press("Run")
                taken, *baselines = median_redraws(visitors)
                for visitor in visitors:
                    visitor.context.close()
                ratios = (f"{taken / baseline:.2f} times {baseline:.0f} ms" for baseline in baselines)
                print(f"{title}: {taken:.0f} ms", *ratios, sep="; ", flush=True)


if __name__ == "__main__":
    main()
