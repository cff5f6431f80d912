"""A digest of the user's own code behind a "module:attribute".

It covers what the attribute can reach in its module, and all of the user's other modules that this imports.
Comments, docstrings and layout do not count, nor do definitions that it never names, such as another rule.
"""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import Any

from localbranch.extensions import lookup

_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
_REFLECTION = {
    "globals",
    "locals",
    "vars",
    "eval",
    "exec",
    "getattr",
    "modules",
    "__subclasses__",
    "__dict__",
}


def own_names(settings: dict[str, Any]) -> list[str]:
    """The family, rules, neighbourhoods and parts of a GNN in a job's settings that are the user's."""
    names = [settings.get("family"), *settings.get("rules", {}).values(), *settings.get("named", ())]
    names += settings.get("auto", {}).get("neighbourhoods", [])
    return [name for name in names if name and ":" in name]


def sources(name: str) -> dict[Path, str]:
    """The code that counts, by its file."""
    lookup("code", name, {})
    module, _, attribute = name.partition(":")
    found: dict[Path, str] = {}
    pending: list[tuple[str, str | None]] = [(module, attribute)]
    whole: set[Path] = set()
    while pending:
        imported, wanted = pending.pop()
        spec = _own_spec(imported, package=module.partition(".")[0])
        if spec is None or (file := Path(str(spec.origin))) in whole:
            continue
        if wanted is None:
            whole.add(file)
        if file.suffix != ".py":
            found[file] = hashlib.sha256(file.read_bytes()).hexdigest()
            continue
        statements = ast.parse(file.read_bytes()).body
        statements = _reached(statements, wanted, spec) if wanted else statements
        found[file] = repr(_plain(statements))
        pending += [(each, None) for statement in statements for each in _imports(statement, spec)]
    return found


def code_digest(name: str) -> str:
    return hashlib.sha256("\0".join(sources(name).values()).encode()).hexdigest()


def _plain(node: Any) -> Any:
    """The tree without docstrings. Unlike `ast.dump`, it omits the empty fields that later Pythons add."""
    if isinstance(node, list):
        return [_plain(each) for each in node if not _is_docstring(each)]
    if isinstance(node, ast.AST):
        fields = ((name, _plain(value)) for name, value in ast.iter_fields(node) if value not in (None, []))
        return type(node).__name__, dict(fields)
    return node


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _own_spec(module: str, package: str) -> ModuleSpec | None:
    """None for a library, unless it is the `package` that the user named."""
    top = module.partition(".")[0]
    if top == "localbranch" or (top in sys.stdlib_module_names and top != package):
        return None
    with suppress(ImportError, ValueError, AttributeError):
        if top != package and (root := find_spec(top)) and _is_library(root):
            return None
        if (spec := find_spec(module)) and spec.has_location and Path(str(spec.origin)).is_file():
            return spec
    return None


def _is_library(spec: ModuleSpec) -> bool:
    place = Path(spec.origin or next(iter(spec.submodule_search_locations or ()), ""))
    return bool(_LIBRARY_FOLDERS & set(place.parts)) or place.is_relative_to(sysconfig.get_path("stdlib"))


def _imports(statement: ast.stmt, spec: ModuleSpec) -> Iterator[str]:
    for node in ast.walk(statement):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), spec.parent)
                yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def _reached(statements: list[ast.stmt], attribute: str, spec: ModuleSpec) -> list[ast.stmt]:
    """All but those that only define names which neither `attribute` nor any other statement leads to."""
    defined = {statement: _only_defines(statement, spec) for statement in statements}
    used = {attribute}
    while True:
        kept = [each for each, names in defined.items() if names is None or names & used]
        nodes = [node for statement in kept for node in ast.walk(statement)]
        named = {node.id for node in nodes if isinstance(node, ast.Name)}
        if _REFLECTION & (named | {node.attr for node in nodes if isinstance(node, ast.Attribute)}):
            return statements
        if named <= used:
            return kept
        used |= named


def _only_defines(statement: ast.stmt, spec: ModuleSpec) -> set[str] | None:
    """The names that a statement binds, or None if it may do more than that."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        plain = all(ast.unparse(each).startswith("dataclass") for each in statement.decorator_list)
        derived = isinstance(statement, ast.ClassDef) and (statement.bases or statement.keywords)
        return {statement.name} if plain and not derived else None  # a decorator or a base may register it
    if isinstance(statement, ast.Import | ast.ImportFrom):
        names = {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
        own = any(_own_spec(each, spec.name.partition(".")[0]) for each in _imports(statement, spec))
        return None if own or "*" in names else names
    if isinstance(statement, ast.Assign) and not any(isinstance(n, ast.Call) for n in ast.walk(statement)):
        targets = [each.id for each in statement.targets if isinstance(each, ast.Name)]
        return set(targets) if len(targets) == len(statement.targets) else None
    return None
