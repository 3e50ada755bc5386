"""Downloads that match the settings on screen.

Streamlit's own button asks for its file without running the page, so a value that was typed and not yet entered would
be missing from it. This one is an ordinary button: its click carries every field's latest value to a new run, and that
run makes the file and hands it to the browser.
"""

import base64
import secrets
from collections.abc import Callable
from typing import Literal

import streamlit as st

_SAVE = """
const saved = new Set();
export default function ({ data }) {
  if (saved.has(data.serial)) return;
  saved.add(data.serial);
  const bytes = Uint8Array.from(atob(data.content), (letter) => letter.charCodeAt(0));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  link.download = data.name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
"""


def download(
    label: str, make: Callable[[], bytes], name: str, kind: Literal["primary", "tertiary"] = "primary", key: str = ""
) -> None:
    """`key` tells apart the buttons of files that share a name."""
    with st.container(width="content", gap=None):
        if st.button(label, key=f"download {name} {key}", type=kind, icon=":material/download:"):
            with st.spinner("Writing…"):
                content = base64.b64encode(make()).decode()
            # Not a count, which would start again with the server and meet numbers that the browser has seen.
            serial = secrets.token_hex(8)
            save = st.components.v2.component("save_file", js=_SAVE)
            save(data={"name": name, "content": content, "serial": serial}, key=f"save {serial}", height=0)
