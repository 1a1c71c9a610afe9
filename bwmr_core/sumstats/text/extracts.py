"""Rows from OpenGWAS as the text of a small file, so that the one reader serves a study too."""

from collections.abc import Iterable, Mapping
from typing import Any

from bwmr_core.common.wording import one_line
from bwmr_core.opengwas.studies import Study

_OF_A_ROW = ("rsid", "chr", "position", "ea", "nea", "eaf", "beta", "se", "p", "n")
# It shows the reader which columns a study has, before any row is asked for. It is never used.
PATTERN_ROW = dict(zip(_OF_A_ROW, ("rs1", 1, 1, "A", "G", 0.5, 0.0, 1.0, 1.0, ""), strict=True))


def extract_text(study: Study, rows: Iterable[Mapping[str, Any]]) -> bytes:
    """A disease's unit is left out: many say "log odds" or "SD" of a linear model's effects."""
    about: dict[str, object] = {"units": study.unit} if study.unit else {}
    if study.counts:
        about = dict(zip(("ncase", "ncontrol"), study.counts, strict=True))

    def line(row: Mapping[str, Any]) -> str:
        own = {name: row.get(name) for name in _OF_A_ROW} | {"n": row.get("n") or study.sample_size}
        cells = ("" if cell is None else str(cell) for cell in (*own.values(), *about.values()))
        return "\t".join(one_line(cell).replace('"', "'").lstrip("#") for cell in cells)

    head = [f"## {study.id}", "## Genome build GRCh37", "\t".join([*_OF_A_ROW, *about])]
    return "\n".join([*head, *dict.fromkeys(map(line, rows)), ""]).encode(errors="replace")
