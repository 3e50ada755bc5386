"""Results that are worked out once: an attribute, or a table of results by key."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")


class lazy(Generic[Result]):
    """Like `functools.cached_property`, which on Python 3.11 makes all instances, and so all users, share one lock."""

    def __init__(self, compute: Callable[[Any], Result]) -> None:
        self.compute, self.name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Result:
        if instance is None:
            return self  # type: ignore[return-value]
        value = self.compute(instance)
        object.__setattr__(instance, self.name, value)
        return value


class Memo:
    """The results most recently asked for, by key.

    Threads may share one, as the overlapping runs of a dashboard's tab do. Neither waits while the other computes, so
    both may compute the same result; the first to finish is kept.
    """

    def __init__(self, most: int = 400) -> None:
        self._most, self._results, self._lock = most, OrderedDict[Hashable, Any](), Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy starts empty, since a lock cannot be pickled."""
        return type(self), (self._most,)

    def get(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        result: Result
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
                result = self._results[key]
                return result
        computed = compute()
        with self._lock:
            result = self._results.setdefault(key, computed)
            if len(self._results) > self._most:
                self._results.popitem(last=False)
        return result

    def call(self, function: Callable[..., Result], *arguments: Hashable) -> Result:
        """For a pure function."""
        return self.get((function, arguments), lambda: function(*arguments))
