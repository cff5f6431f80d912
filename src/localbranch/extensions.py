"""Finding a family or a rule by name: a built-in one, or "module:attribute" for the user's own.

A workflow runs in a folder of data, so that folder is on the import path only if it holds a module that the
user has named. It then comes last, and hides no library.
"""

import importlib
import os
import sys
from collections.abc import Mapping
from importlib.machinery import PathFinder
from importlib.util import find_spec
from typing import TypeVar, cast

from localbranch.errors import InputError, suggestion

T = TypeVar("T")

OWN_MODULES = "LOCALBRANCH_MODULES"  # names the user's working directory to jobs that run elsewhere


def keep_data_off_the_path() -> None:
    """Call it before changing the directory, for the Pythons that will start there.

    A cluster job is `python -m snakemake`, and an empty or relative part of PYTHONPATH moves along.
    """
    os.environ["PYTHONSAFEPATH"] = "1"
    if places := os.environ.get("PYTHONPATH"):
        os.environ["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, places.split(os.pathsep)))


def lookup(what: str, name: str, built_in: Mapping[str, T]) -> T:
    if name in built_in:
        return built_in[name]
    module, colon, attribute = name.partition(":")
    package = module.partition(".")[0]
    if not colon or not package:
        raise InputError(f"unknown {what} {name!r}{suggestion(name, built_in, cutoff=0)}")
    folder = os.environ.get(OWN_MODULES) or os.getcwd()
    own = PathFinder.find_spec(package, [folder])
    installed = own and find_spec(package)
    if own and not (installed and installed.origin) and folder not in sys.path:
        sys.path.append(folder)
    # Python would trust a compiled copy after an edit that keeps the file's size and its time in seconds.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        return cast(T, getattr(importlib.import_module(module), attribute))
    except (ImportError, AttributeError, SyntaxError) as error:
        hidden = own and installed and installed.origin not in (None, own.origin)
        advice = f". Another module is called {package} too, so rename yours" if hidden else ""
        raise InputError(f"cannot load the {what} {name!r}: {error}{advice}") from error
    finally:
        sys.dont_write_bytecode = before
