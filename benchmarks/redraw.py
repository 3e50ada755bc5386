"""In Chromium, the time from letting go of the slider to the redrawn chart, against a trivial page."""

import statistics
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


def median_redraw(visitor: Visitor) -> float:
    """Every move is to a β not seen before, so nothing that depends on β comes from the cache."""
    page, times = visitor.page, []
    page.wait_for_timeout(1000)  # The sidebar slides in.
    page.evaluate(_STOPWATCH)
    track = page.get_by_test_id("stSlider").bounding_box()
    assert track is not None
    for move in range(MOVES + 1):
        thumb = page.get_by_test_id("stSliderThumbValue").locator("..").bounding_box()
        assert thumb is not None
        height = thumb["y"] + thumb["height"] / 2
        page.mouse.move(thumb["x"] + thumb["width"] / 2, height)
        page.mouse.down()
        page.mouse.move(track["x"] + 6 + (track["width"] - 12) * (3 + 8 * move) / 100, height, steps=3)
        with visitor.rerun():
            page.mouse.up()
        page.wait_for_timeout(500)
        times.append(page.evaluate("(watch.chart ?? watch.page) - watch.start"))
    return float(statistics.median(times[1:]))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        script = Path(folder) / "trivial.py"
        script.write_text(_TRIVIAL, encoding="utf-8")
        with serve(script, folder=Path(folder)) as server:
            visitor = Visitor(browser, server.url)
            baseline = median_redraw(visitor)
            visitor.context.close()
        print(f"trivial page: {baseline:.0f} ms")
        with serve() as server:
            for title in PAGES:
                visitor = Visitor(browser, f"{server.url}/{'' if title == 'Estimate' else title.lower()}")
                if title == "Simulation":
                    visitor.press("Run")
                taken = median_redraw(visitor)
                visitor.context.close()
                print(f"{title}: {taken:.0f} ms, {taken / baseline:.2f} times", flush=True)


if __name__ == "__main__":
    main()
