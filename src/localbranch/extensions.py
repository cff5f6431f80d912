"""Finding a family or a rule by name: a built-in one, or "module:attribute" for the user's own."""

import importlib
import os
import sys
from collections.abc import Mapping
from typing import TypeVar, cast

from localbranch.errors import InputError, suggestion

T = TypeVar("T")


def lookup(what: str, name: str, built_in: Mapping[str, T]) -> T:
    if name in built_in:
        return built_in[name]
    module, colon, attribute = name.partition(":")
    if not colon or not module:
        raise InputError(f"unknown {what} {name!r}{suggestion(name, built_in, cutoff=0)}")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    # Python would trust a compiled copy after an edit that keeps the file's size and its time in seconds.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        return cast(T, getattr(importlib.import_module(module), attribute))
    except (ImportError, AttributeError, SyntaxError) as error:
        raise InputError(f"cannot load the {what} {name!r}: {error}") from error
    finally:
        sys.dont_write_bytecode = before
