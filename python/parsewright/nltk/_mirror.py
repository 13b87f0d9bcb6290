"""Makes each of NLTK's modules importable under `parsewright.nltk`, with our parsers in place of NLTK's.

A module from which a parser can be reached is represented by a `_Mirror`. Any other module is NLTK's own object.
"""

import importlib
import importlib.util
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec
from types import FunctionType, ModuleType
from typing import Any

_PREFIX = "parsewright."
_MIRRORED_PACKAGES = ("nltk.inference.", "nltk.parse.", "nltk.sem.")

# The replacement classes and functions, by the name that they share with the NLTK originals.
_replacements: dict[str, Any] = {}


def _is_mirrored(nltk_name: str) -> bool:
    return f"{nltk_name}.".startswith(_MIRRORED_PACKAGES)


def replacement(value: Any) -> Any:
    """Returns the replacement for an NLTK module, class or function. Any other value is returned unchanged."""
    # Reading an attribute of a lazy module or corpus would load it, so the value's type is tested first.
    if type(value) is ModuleType:
        name = value.__name__
        return importlib.import_module(_PREFIX + name) if name == "nltk" or _is_mirrored(name) else value
    if issubclass(type(value), type | FunctionType) and _is_mirrored(value.__module__ or ""):
        return _replacements.get(value.__name__, value)
    return value


def attribute(original: ModuleType, name: str) -> Any:
    """Returns an attribute of an NLTK module, or the attribute's replacement if it has one."""
    if name == "__all__":
        return list(getattr(original, name, (key for key in vars(original) if not key.startswith("_"))))
    return replacement(getattr(original, name))


class _Mirror(ModuleType):
    """A proxy for an NLTK module, which forwards attribute access and substitutes the replacement parsers."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.__overwritten__: dict[str, Any] = {}

    def __getattr__(self, name: str) -> Any:
        return attribute(self._original(), name)

    def __setattr__(self, name: str, value: Any) -> None:
        # The import system sets dunder attributes and submodules. Anything else is a setting that NLTK must see.
        if name.startswith("__") or isinstance(value, _Mirror):
            super().__setattr__(name, value)
        else:
            if hasattr(self._original(), name):
                self.__overwritten__.setdefault(name, getattr(self._original(), name))
            setattr(self._original(), name, value)

    def __delattr__(self, name: str) -> None:
        # Mocking libraries undo an assignment by deleting the attribute, because the mirror's own dictionary lacks it.
        if name in self.__overwritten__:
            setattr(self._original(), name, self.__overwritten__.pop(name))
        else:
            delattr(self._original(), name)

    def __dir__(self) -> list[str]:
        return dir(self._original())

    def _original(self) -> ModuleType:
        return importlib.import_module(self.__name__.removeprefix(_PREFIX))


class _Importer:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not name.startswith(f"{_PREFIX}nltk.") or name.startswith(f"{_PREFIX}nltk._"):
            return None
        original = importlib.util.find_spec(name.removeprefix(_PREFIX))
        if original is None:
            return None
        is_package = original.submodule_search_locations is not None
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Mirror(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        original = importlib.import_module(module.__name__.removeprefix(_PREFIX))
        module.__doc__ = original.__doc__
        if not _is_mirrored(original.__name__):
            # The import statement returns whatever is in `sys.modules` afterwards.
            sys.modules[module.__name__] = original


def install(replacements: Mapping[str, Any]) -> None:
    _replacements.update(replacements)
    # This finder must precede the standard finder, which would load a second copy of NLTK's modules.
    sys.meta_path.insert(0, _Importer())
