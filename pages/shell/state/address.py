"""The page address: a link that carries β and the model, and never data or a file's name."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from oneshot_core.basics import require_choice
from oneshot_core.basics.flags import as_written, plain_number, share
from pages.shell.state.examples import examples
from pages.shell.state.session import OWN_DATA, dataset, session, work
from pages.shell.state.settings import attempt, open_data

# One on which β matters. An address with settings in it keeps the data that it has always meant.
_FIRST_VISIT = "Stray failures (simulated)"


class _Parameter(NamedTuple):
    setting: str
    read: Callable[[str], Any] = str
    write: Callable[[Any], str] = as_written

    def changes(self, text: str) -> dict[str, Any]:
        return {self.setting: self.read(text.lower())}


def _switch(setting: str, off: str, on: str) -> _Parameter:
    def read(text: str) -> bool:
        require_choice("choice", text, (off, on))
        return text == on

    return _Parameter(setting, read, lambda value: on if value else off)


def as_confidence(confidence: float) -> str:
    return f"{100 * confidence:.12g}"


_PARAMETERS = {
    "beta": _Parameter("beta", plain_number),
    "outliers": _Parameter("outliers"),
    "confidence": _Parameter("confidence", share, as_confidence),
    "quote": _switch("one_sided", "two-sided", "lower"),
    "distribution": _Parameter("distribution"),
    "constant_shape": _switch("constant_shape", "false", "true"),
}


def follow(query: Mapping[str, str], is_front_page: bool) -> None:
    """Open what an address names. One that names nothing leaves any work in hand as it is."""
    if not query and session().works:
        return
    name = query.get("data", _FIRST_VISIT if is_front_page and not query else "")
    open_data(name if name in {*examples(), OWN_DATA} else next(iter(examples())))
    for key, parameter in _PARAMETERS.items():
        if key in query:
            attempt(f"link's “{key}”", parameter.changes, query[key])


def current_query() -> str:
    settings = work().settings
    given = {key: each.write(settings.get(each.setting)) for key, each in _PARAMETERS.items()}
    return urlencode({"data": dataset(), **given})
