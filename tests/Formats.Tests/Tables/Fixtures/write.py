"""Writes the Parquet files beside it with pyarrow, for ParquetTableTests."""

from decimal import Decimal, getcontext
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

getcontext().prec = 38

ROWS = np.arange(20)
QUARTERS = (ROWS - 10) / 4


def decimals(precision: int, scale: int, factor: int = 1) -> pa.Array:
    return pa.array([Decimal(value) * factor for value in QUARTERS], pa.decimal128(precision, scale))


COLUMNS = {
    **{codec: pa.array(QUARTERS) for codec in ("none", "snappy", "gzip", "brotli", "lz4", "zstd")},
    "dictionary": pa.array(QUARTERS),
    "split": pa.array(QUARTERS),
    "float32": pa.array(QUARTERS.astype("float32")),
    "float16": pa.array(QUARTERS.astype("float16")),
    "decimal32": decimals(5, 2),
    "decimal64": decimals(18, 17),
    "decimal128": decimals(38, 37),
    "text": pa.array([str(value) for value in QUARTERS]),
    "int8": pa.array((ROWS - 10).astype("int8")),
    "uint32": pa.array((ROWS + 2**31).astype("uint32")),
    "uint64": pa.array(ROWS.astype("uint64") * 2**11 + 2**63),
    "vast": decimals(38, 0, 2**100),
    "gap": pa.array(QUARTERS, mask=ROWS == 13),
    "date": pa.array(ROWS.astype("int32"), pa.date32()),
    "time": pa.array(ROWS, pa.time64("us")),
    "flag": pa.array(ROWS > 9),
    "list": pa.array([[value] for value in QUARTERS]),
    "split16": pa.array(QUARTERS.astype("float16")),
}

ENCODINGS = {
    "split": "BYTE_STREAM_SPLIT",
    "split16": "BYTE_STREAM_SPLIT",
    "decimal32": "DELTA_BINARY_PACKED",
    "int8": "DELTA_BINARY_PACKED",
    "text": "DELTA_BYTE_ARRAY",
}

for version in (1, 2):
    pq.write_table(
        pa.table(COLUMNS),
        Path(__file__).with_name(f"pages-{version}.parquet"),
        data_page_version=f"{version}.0",
        data_page_size=1,
        write_batch_size=12,
        compression={codec: codec for codec in ("snappy", "gzip", "brotli", "lz4", "zstd")} | {"dictionary": "lz4"},
        use_dictionary=["dictionary"],
        column_encoding=ENCODINGS,
        store_decimal_as_integer=True,
        store_schema=False,
        write_statistics=["lz4"],
        write_page_checksum=True,
    )

# The reader takes 2^19 rows at a time, and these pages end exactly there.
for rows in (2**19, 2**19 + 20):
    pq.write_table(
        pa.table({"v": np.arange(rows) // 30_000}),
        Path(__file__).with_name(f"rows-{rows}.parquet"),
        max_rows_per_page=2**17,
        store_schema=False,
    )
