"""The source files of a grammar, from which the grammar is loaded again with other options or in another process."""

import threading
from collections import OrderedDict
from typing import Any

from . import _native
from ._options import FOR_LOADING, Settings

_CacheKey = tuple[tuple[tuple[str, str], ...], tuple[tuple[str, tuple[str, ...] | None], ...]]

# A least-recently-used cache, so that a worker process that receives the same grammar many times loads it once.
_MAX_CACHED_GRAMMARS = 4
_grammar_cache: OrderedDict[_CacheKey, _native.Grammar] = OrderedDict()
_cache_lock = threading.Lock()


def _loading_options(settings: Settings) -> tuple[tuple[str, tuple[str, ...] | None], ...]:
    return tuple((name, settings[name]) for name in FOR_LOADING if name in settings)


class Source:
    """A grammar's files, and the grammars that have been loaded from them. Only the files are pickled."""

    def __init__(self, loaded: _native.Grammar, settings: Settings) -> None:
        self._first: _native.Grammar | None = loaded
        self._files: tuple[tuple[str, str], ...] | None = None
        self._loaded = {_loading_options(settings): loaded}

    def files(self) -> tuple[tuple[str, str], ...]:
        """Returns the name and the text of each file, with the main file first."""
        if self._files is None:
            assert self._first is not None
            self._files = tuple(self._first.files())
        return self._files

    def under(self, settings: Settings) -> _native.Grammar:
        """Returns the grammar as loaded with these settings, and loads it if necessary."""
        options = _loading_options(settings)
        if options not in self._loaded:
            key = (self.files(), options)
            with _cache_lock:
                loaded = _grammar_cache.pop(key, None)
            if loaded is None:
                loaded = _native.Grammar(_native.Call(options, (), self.files(), False), self.files()[0][0])
            with _cache_lock:
                _grammar_cache[key] = loaded
                while len(_grammar_cache) > _MAX_CACHED_GRAMMARS:
                    _grammar_cache.popitem(last=False)
            self._loaded[options] = loaded
        return self._loaded[options]

    def __getstate__(self) -> dict[str, Any]:
        return {"_first": None, "_files": self.files(), "_loaded": {}}
