"""A grammar's files, which are all that it takes to load it again in another process."""

import threading
from collections import OrderedDict
from typing import Any

from . import _native
from ._options import FOR_LOADING, Settings

_Key = tuple[tuple[tuple[str, str], ...], tuple[tuple[str, tuple[str, ...] | None], ...]]

# A worker is sent one grammar again and again, and loads it once.
_MOST_RECENT = 4
_recent: OrderedDict[_Key, _native.Grammar] = OrderedDict()
_lock = threading.Lock()


def _for_loading(chosen: Settings) -> tuple[tuple[str, tuple[str, ...] | None], ...]:
    return tuple((name, chosen[name]) for name in FOR_LOADING if name in chosen)


class Source:
    def __init__(self, loaded: _native.Grammar, chosen: Settings) -> None:
        self._first: _native.Grammar | None = loaded
        self._files: tuple[tuple[str, str], ...] | None = None
        self._loaded = {_for_loading(chosen): loaded}

    def files(self) -> tuple[tuple[str, str], ...]:
        """Each one's name and text. The first is the main one."""
        if self._files is None:
            assert self._first is not None
            self._files = tuple(self._first.files())
        return self._files

    def under(self, chosen: Settings) -> _native.Grammar:
        """The grammar as these options read it."""
        options = _for_loading(chosen)
        if options not in self._loaded:
            key = (self.files(), options)
            with _lock:
                loaded = _recent.pop(key, None)
            if loaded is None:
                loaded = _native.Grammar(_native.Call(options, (), self.files(), False), self.files()[0][0])
            with _lock:
                _recent[key] = loaded
                while len(_recent) > _MOST_RECENT:
                    _recent.popitem(last=False)
            self._loaded[options] = loaded
        return self._loaded[options]

    def __getstate__(self) -> dict[str, Any]:
        return {"_first": None, "_files": self.files(), "_loaded": {}}
