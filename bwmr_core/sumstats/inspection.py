"""A whole file's reading in brief, for `bwmr inspect`."""

from typing import Any

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.errors import ChoiceNeeded, InputError, Question
from bwmr_core.common.progress import silent
from bwmr_core.common.wording import count, examples
from bwmr_core.sumstats.builds import MARKER_POSITIONS
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.cells import Cells
from bwmr_core.sumstats.meaning.dialects import SET_OF_RESULTS
from bwmr_core.sumstats.meaning.headers import is_marked
from bwmr_core.sumstats.meaning.values import read_rows
from bwmr_core.sumstats.traits import answers_to, label_rows


def inspect(file: Sumstats, rows: int) -> dict[str, Any]:
    """Reads to the end, so that a cut-off download is noticed."""
    if file.effect_column is None:
        file.require_ready()
    total = ragged = 0
    labels: dict[str, None] = {}
    for block in file.blocks(silent):
        total, ragged = total + len(block), ragged + len(block.ragged)
        positions = Cells(block, file.mapping).optional("pos", 1, 1e10, whole=True)
        if (known := np.isin(positions, MARKER_POSITIONS)).any():
            file.markers.note(read_rows(block.take(known), file.mapping))
        if len(labels) <= limits.TRAITS_PER_FILE:
            labels |= dict.fromkeys(filter(None, label_rows(block, file.columns)))
    traits = Question("trait", "trait", tuple(labels), file.choices.trait)
    if traits.chosen and not any(answers_to(label, traits.chosen) for label in labels):
        raise ChoiceNeeded(file.name, file.side, traits)
    warnings = [finding.text for finding in (*file.findings, *file.build_findings)]
    warnings += (
        str(ChoiceNeeded(file.name, file.side, question))
        for question in (*file.questions, traits)
        if question.chosen is None and len(question.options) > 1
    )
    if missing := file.missing(paired=_is_paired(file)):
        warnings.append(
            f"{file.name} cannot be used for MR as it is. It lacks {'; '.join(missing)}."
        )
    if ragged:
        warnings.append(f"{file.name}: {count(ragged, 'row')} with the wrong number of values.")
    if faults := [f"{row.name} ({row.detail})" for row in file.first_rows.pick() if row.detail]:
        warnings.append(f"{file.name}: some rows are unusable, such as {examples(faults[:3])}.")
    return {
        "dialect": file.dialect,
        "columns": file.columns,
        "build": file.build and file.build.name,
        "inferred": dict(file.mapping.inferred),
        "unused": file.unused,
        "warnings": warnings,
        "n_rows": total,
        "rows": file.rows(rows),
    }


def may_hold_both_traits(file: Sumstats) -> bool:
    sets = file.mapping.result_sets
    if sets is not None:
        return sets.noun == SET_OF_RESULTS
    return is_marked(file.effect_column or file.table.names[0], file.table.names) and _is_paired(
        file
    )


def _is_paired(file: Sumstats) -> bool:
    if file.mapping.result_sets and not file.columns.keys() & {"effect_allele", "variant"}:
        return True
    try:
        other = Sumstats(file.source, "exposure" if file.side == "outcome" else "outcome")
    except InputError:
        return False
    return other.effect_column not in (None, file.effect_column) and not file.choices.columns
