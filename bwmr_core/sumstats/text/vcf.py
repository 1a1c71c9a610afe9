"""GWAS-VCF: the values packed into a study's column, presented as columns of their own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bwmr_core.sumstats.text.blocks import Block, Columns
from bwmr_core.sumstats.text.layout import Layout

KEYS = ("ES", "SE", "LP", "AF", "SS", "NS", "NC", "RSID")
_FIXED = ("CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT")


def studies(layout: Layout) -> tuple[str, ...]:
    """The study columns; empty if this is no VCF."""
    is_vcf = tuple(name.lstrip("#") for name in layout.names[: len(_FIXED)]) == _FIXED
    return layout.names[len(_FIXED) :] if is_vcf else ()


def names(layout: Layout) -> tuple[str, ...]:
    return (*layout.names[:5], *KEYS)


def stored_columns(wanted: Sequence[str], study: str) -> list[str]:
    stored = [name for name in wanted if name not in KEYS]
    if set(wanted) & set(KEYS):
        stored += ["FORMAT", study]
    return [*stored, "INFO"] if "RSID" in wanted else stored


def unpack(block: Block, wanted: Sequence[str], first: Sequence[str], study: str) -> Block:
    fetch = block.fetch
    if fetch is None:
        return replace(block, columns=_unpacked(block.columns, wanted, study))
    return replace(
        block,
        columns=_unpacked(block.columns, first, study),
        fetch=lambda lines: _unpacked(fetch(lines), wanted, study),
    )


def _unpacked(stored: Columns, wanted: Sequence[str], study: str) -> Columns:
    if not set(wanted) & set(KEYS):
        return {name: stored[name] for name in wanted}
    # FORMAT can differ from row to row, and trailing values can be left out.
    formats = stored["FORMAT"].fill_null("").dictionary_encode()
    keys = [text.split(":") for text in formats.dictionary.to_pylist()]
    format_of_row = formats.indices.to_numpy()
    packed = pc.split_pattern(stored[study].fill_null(""), ":")
    offsets = packed.offsets.to_numpy()
    columns = {}
    for name in wanted:
        if name == "RSID":
            found = pc.extract_regex(stored["INFO"], r"(?:^|;)RSID=(?P<id>[^;]+)")
            columns[name] = pc.struct_field(found, "id")
        elif name in KEYS:
            places = [order.index(name) if name in order else -1 for order in keys]
            place = np.array(places, dtype=np.int64)[format_of_row]
            absent = (place < 0) | (place >= np.diff(offsets))
            columns[name] = packed.values.take(pa.array(offsets[:-1] + place, mask=absent))
        else:
            columns[name] = stored[name]
    return columns
