"""Apache Parquet."""

from __future__ import annotations

import pyarrow as pa
import pyarrow.parquet as pq

from .batches import batch_rows, read_batches
from .table import Request, Table


def read_parquet(request: Request) -> list[Table]:
    """A column's unit is taken from its `unit` metadata, or else from its name."""
    with request.path.open("rb") as stream, pq.ParquetFile(stream, pre_buffer=False, buffer_size=1 << 20) as file:
        header = [(field.name, _unit(field)) for field in file.schema_arrow]
        batches = (batch.columns for batch in file.iter_batches(batch_rows(request, len(header))))
        return [read_batches(request, "Parquet", header, file.metadata.num_rows, batches)]


def _unit(field: pa.Field) -> str:
    metadata = field.metadata or {}
    stated: bytes = metadata.get(b"unit", metadata.get(b"units", b""))
    return "s" if pa.types.is_duration(field.type) else stated.decode(errors="replace")
