"""Parquet files that carry the format version, and the versions of the package and the solvers."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from localbranch.parquet import read_table
from localbranch.storage import atomic, stamp

Record = dict[str, Any]

_VERSIONED = ("scip", "highs", "localbranch")


def write_records(path: Path, records: Sequence[Record], columns: Sequence[str] = ()) -> None:
    """`columns` come first, and exist even without records. A key that a record lacks is null."""
    names = dict.fromkeys([*columns, *(key for record in records for key in record)])
    table = pa.table({name: [record.get(name) for record in records] for name in names})
    table = table.replace_schema_metadata({key: str(value) for key, value in stamp().items()})
    with atomic(path) as scratch, scratch.open("wb") as file:
        pq.write_table(table, file, compression="zstd")


def read_records(paths: Iterable[Path]) -> list[Record]:
    return [record for path in paths for record in read_table(path).to_pylist()]


def read_timed_records(paths: Iterable[Path]) -> list[Record]:
    """Each with its clock, and with the versions that made its file."""
    records = []
    for path in paths:
        table = read_table(path)
        made_by = {f"{name}_version": table.schema.metadata[name.encode()].decode() for name in _VERSIONED}
        records += [{"clock": "wall", "clock_factor": None} | row | made_by for row in table.to_pylist()]
    return records
