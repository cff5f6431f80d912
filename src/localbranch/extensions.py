"""Finding a family, a rule or a network by name: a built-in one, or "module:attribute" for the user's own.

A workflow runs in a folder of data, so that folder is on the import path only if it holds a module that the
user has named. It then comes last, and hides no library.
"""

import ast
import importlib
import inspect
import math
import os
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from typing import Any, TypeVar, cast

from localbranch.errors import InputError, suggestion

T = TypeVar("T")

OWN_MODULES = "LOCALBRANCH_MODULES"  # names the user's working directory to jobs that run elsewhere
_KINDS = {"bool": "true or false", "int": "a whole number", "float": "a number"}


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


def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    """It evaluates no annotation, as one may name a type that only a type checker imports."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.STRING)
    return inspect.signature(function)


def require_call(subject: str, function: Any, leading: Sequence[str], keywords: Collection[str] = ()) -> None:
    """Fail now if `function(*leading, **keywords)` would fail for its signature."""
    expected = f"{subject} must take ({', '.join([*leading, *(f'{name}=...' for name in keywords)])})"
    if not callable(function):
        raise InputError(f"{expected}, but is no function or class")
    signature = signature_of(function)
    try:
        signature.bind(*leading, **dict.fromkeys(keywords))
    except TypeError as error:
        plain = (each.replace(annotation=each.empty) for each in signature.parameters.values())
        raise InputError(f"{expected}, but takes {inspect.Signature(list(plain))}: {error}") from None


def require_method(subject: str, owner: Any, name: str, arguments: Sequence[str]) -> None:
    """`owner` is an object, or its class."""
    if not hasattr(owner, name):
        raise InputError(f"{subject} must have the method {name}({', '.join(['self', *arguments])})")
    unbound = inspect.isclass(owner) and inspect.isfunction(inspect.getattr_static(owner, name))
    require_call(f"{name} of {subject}", getattr(owner, name), ["self"] * unbound + [*arguments])


def keywords_for(
    subject: str, function: Callable[..., Any], leading: Sequence[str], given: Mapping[str, Any]
) -> dict[str, Any]:
    """`given` in the types that `function` declares after `leading`. Text is accepted for a number."""
    if not callable(function) or len(parameters := signature_of(function).parameters) < len(leading):
        require_call(subject, function, leading)
    known = dict(list(parameters.items())[len(leading) :])
    rest = next((each for each in parameters.values() if each.kind is each.VAR_KEYWORD), None)
    converted = {}
    for name, value in given.items():
        if not (parameter := known.get(name, rest)):
            raise InputError(f"{subject} has no parameter {name!r}{suggestion(name, known, cutoff=0)}")
        converted[name] = _converted(value, parameter, f"parameter {name} of {subject}")
    return converted


def _converted(value: Any, parameter: inspect.Parameter, subject: str) -> Any:
    """YAML takes 1e-4 for text, and a command line has nothing else."""
    declared, annotation = [type(parameter.default).__name__], parameter.annotation
    with suppress(SyntaxError):  # such an annotation declares none of our types
        text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
        declared += _alternatives(ast.parse(text, mode="eval").body)
    kinds = [kind for kind in declared if kind in _KINDS]
    if not kinds and ("str" in declared or not isinstance(value, str)):
        return value
    for kind in kinds or ["int", "float"]:
        with suppress(KeyError, ValueError):
            if kind == "bool":
                return {"true": True, "false": False}[str(value).lower()]
            if math.isfinite(number := float(str(value))) and (kind == "float" or number.is_integer()):
                return number if kind == "float" else int(number)
    if kinds and "str" not in declared:
        raise InputError(f"{subject} must be {_KINDS[kinds[-1]]}, not {value!r}")
    return value


def _alternatives(annotation: ast.expr) -> list[str]:
    """The names of the types that it allows, however their union is spelled."""
    match annotation:
        case ast.Name(name) | ast.Attribute(attr=name):
            return [name]
        case ast.BinOp(left, ast.BitOr(), right):
            return _alternatives(left) + _alternatives(right)
        case ast.Tuple(members):
            return [name for member in members for name in _alternatives(member)]
        case ast.Subscript(form, inner) if _alternatives(form) in (["Optional"], ["Union"], ["Annotated"]):
            return _alternatives(inner)
    return []
