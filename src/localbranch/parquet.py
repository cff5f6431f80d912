"""Reading a Parquet file that localbranch wrote."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from localbranch.errors import InputError
from localbranch.storage import require_known_format


def read_table(path: Path) -> pa.Table:
    try:
        with path.open("rb") as file:
            table = pq.ParquetFile(file).read(use_threads=False)
    except (OSError, pa.ArrowException) as error:
        raise InputError(
            f"{path}: cannot be read as Parquet: {getattr(error, 'strerror', None) or error}"
        ) from None
    version = (table.schema.metadata or {}).get(b"format_version")
    require_known_format(path, {"format_version": version and int(version)})
    return table
