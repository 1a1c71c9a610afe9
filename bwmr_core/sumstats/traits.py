"""Long tables, whose rows belong to several traits, genes or studies."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pyarrow.compute as pc

from bwmr_core.sumstats.meaning.roles import TRAIT_ROLES
from bwmr_core.sumstats.text.blocks import Block
from bwmr_core.sumstats.text.numbers import cell_text

_JOINER = "\x1f"
_BETWEEN_PARTS, _BEFORE_ID = " · ", " || id:"


def display_name(label: str) -> str:
    """TwoSampleMR appends " || id:…" to a trait's name."""
    return label.partition(" || ")[0].strip()


def answers_to(label: str, chosen: str) -> bool:
    """Any of its parts will do, such as the gene or the study's id, if only one trait has them."""
    return _parts(chosen) <= _parts(label)


def _parts(label: str) -> set[str]:
    name, _, study = f" {label}".partition(_BEFORE_ID)
    parts = {part.strip() for part in (*name.split(_BETWEEN_PARTS), study, display_name(label))}
    return {part for part in parts if part and _BETWEEN_PARTS not in part}


def trait_headers(columns: Mapping[str, str]) -> list[str]:
    return [columns[role] for role in TRAIT_ROLES if role in columns]


def label_rows(block: Block, columns: Mapping[str, str]) -> dict[str, np.ndarray]:
    """For each trait in the block, the positions of its rows. Unlabelled rows come under ""."""
    headers = trait_headers(columns)
    if not headers:
        return {"": np.arange(len(block))}
    parts = (block.columns[header].fill_null("") for header in headers)
    joined = pc.binary_join_element_wise(*parts, _JOINER)
    others = [block.columns[h] for h in columns.values() if h in block.columns and h not in headers]
    if others and not block.fetch:
        # A subheading names no trait, nor does a row with no results.
        joined = pc.if_else(pc.coalesce(*others).is_null(), "", joined)
    has_id = "trait_id" in columns
    encoded = joined.dictionary_encode()
    labels: dict[str, int] = {}
    # A header repeated where files were joined is not a trait.
    codes = [
        labels.setdefault(
            "" if text.split(_JOINER) == headers else _label(text, has_id), len(labels)
        )
        for text in encoded.dictionary.to_pylist()
    ]
    code_of_row = np.array(codes, dtype=np.intp)[encoded.indices.to_numpy()]
    ends = np.cumsum(np.bincount(code_of_row))
    return dict(zip(labels, np.split(np.argsort(code_of_row, kind="stable"), ends), strict=False))


def blocks_of_trait(
    blocks: Iterable[Block], columns: Mapping[str, str], chosen: str | None
) -> Iterator[Block]:
    """Every row, if no trait is chosen."""
    for block in blocks:
        if chosen is None:
            yield block
            continue
        for label, rows in label_rows(block, columns).items():
            if answers_to(label, chosen):
                yield block.take(rows)


def _label(joined: str, has_id: bool) -> str:
    """Such as "IL6 · Liver || id:ENSG00000136244"."""
    cells = (unicodedata.normalize("NFC", cell_text(cell) or "") for cell in joined.split(_JOINER))
    parts = [" ".join(cell.split()) for cell in cells]
    study = parts.pop() if has_id else ""
    if parts and _BEFORE_ID in f" {parts[0]}":
        parts[0], _, own = (part.strip() for part in f" {parts[0]}".partition(_BEFORE_ID))
        study = own if study in own else f"{own}{_BEFORE_ID}{study}"
    elif parts and study in parts[0]:
        study = ""
    name = _BETWEEN_PARTS.join(filter(None, parts))
    return f"{name}{_BEFORE_ID}{study}" if name and study else name or study
