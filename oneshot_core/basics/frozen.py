"""A mapping that can be part of a hashable value."""

from typing import TypeVar

Key = TypeVar("Key")
Item = TypeVar("Item")


class FrozenDict(dict[Key, Item]):
    """A dict that its owner never changes, and so may hash. It compares, prints and serialises as a dict."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))
