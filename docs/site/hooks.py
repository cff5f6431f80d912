"""MkDocs hooks. The site has the repository's layout, so a link works both there and in a checkout."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from localbranch.experiment.plan.schema import CONFIG

ROOT = Path(__file__).parents[2]
SOURCES = [
    "*.md",
    "CITATION.cff",
    "LICENSE",
    "config.yaml",
    "docs/**/*.md",
    "docs/images/*",
    "results/reference/**/figures/*.png",
    "results/reference/report.html",
    "workflow/presets/*.yaml",
    "workflow/schemas/*.yaml",
]
LIMITS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}
TYPES = {"integer": "a whole number", "number": "a number", "string": "text", "boolean": "`true` or `false`"}
TYPES |= {"null": "`null`", "object": "a mapping"}

Schema = dict[str, Any]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for path in (path for pattern in SOURCES for path in sorted(ROOT.glob(pattern))):
        files.append(
            File(path.relative_to(ROOT).as_posix(), ROOT, config.site_dir, config.use_directory_urls)
        )
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    for marker, text in (("<!-- commands -->", _commands), ("<!-- keys -->", _keys)):
        if marker in markdown:
            markdown = markdown.replace(marker, text())
    return markdown


def _commands() -> str:
    command = [sys.executable, "-m", "typer", "localbranch.cli", "utils", "docs", "--name", "localbranch"]
    text = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return text.partition("\n")[2]  # without its title


def _keys() -> str:
    schema = CONFIG.json_schema()
    rows = (f"| `{key}` | {accepted} |" for key, accepted in _leaves("", schema, schema["$defs"]))
    return "\n".join(["| Key | Accepts |", "| --- | --- |", *rows])


def _leaves(key: str, schema: Schema, sections: dict[str, Schema]) -> Iterator[tuple[str, str]]:
    entry = next(iter(schema.get("patternProperties", {}).values()), {})
    if section := _section(schema, sections):
        for name, member in section["properties"].items():
            yield from _leaves(f"{key}.{name}".lstrip("."), member, sections)
    elif _section(entry, sections):
        yield from _leaves(f"{key}.NAME", entry, sections)
    else:
        yield key, _accepted(schema)


def _section(schema: Schema, sections: dict[str, Schema]) -> Schema | None:
    choices = (
        sections.get(each.get("$ref", "").rpartition("/")[2], each) for each in schema.get("anyOf", [schema])
    )
    return next((each for each in choices if "properties" in each), None)


def _accepted(schema: Schema) -> str:
    if "anyOf" in schema:
        return ", or ".join(map(_accepted, schema["anyOf"]))
    if "enum" in schema or "const" in schema:
        return " or ".join(f"`{value}`" for value in schema.get("enum", [schema.get("const")]))
    if schema.get("type") == "array":
        return f"a list, each {_accepted(schema.get('items', {}))}"
    limits = [f"{words} {schema[name]:,}" for name, words in LIMITS.items() if name in schema]
    return ", ".join([TYPES.get(schema.get("type", ""), "anything"), *limits])
