"""Whether the exposure's rows are a ready list of instruments, or must be selected from."""

from dataclasses import replace

import numpy as np

from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.wording import count
from bwmr_core.instruments.ledger import Ledger, Rule
from bwmr_core.settings import Settings
from bwmr_core.sumstats.candidates import LOOSER_THRESHOLDS, SHORT_LIST_ROWS, Candidates, passes
from bwmr_core.sumstats.rows import Picked
from bwmr_core.sumstats.scanning import Collector

CROWDED_BASES = 100_000
WHOLE_GENOME_ROWS = 100_000
CROWDED_LIST = Rule("select", "over a fifth of the exposure's SNPs lie within 100 kb of another")


def crowded(loci: Ints) -> int:
    """How many positions lie within 100 kb of another."""
    close = np.diff(np.unique(loci[loci > 0])) <= CROWDED_BASES
    return int(np.count_nonzero(np.r_[close, False] | np.r_[False, close]))


def fixed_rule(candidates: Candidates, settings: Settings) -> Rule | None:
    """The rule, where it does not depend on the SNPs' positions."""
    if candidates.file.fetching and candidates.file.fetching.steps:
        return Rule("list", "OpenGWAS selected and clumped them", is_clumped=True)
    if settings.reverse:
        return Rule("select", "exposure and outcome are swapped")
    if settings.instruments != "auto":
        return Rule("list" if settings.instruments == "list" else "select", "you chose so")
    if candidates.paired:
        return Rule("list", "the table is already paired")
    if candidates.file.side == "selection":
        return Rule("select", "there is a selection study")
    if not candidates.is_whole or len(candidates.rows) > SHORT_LIST_ROWS:
        return Rule("select", f"the exposure file has over {SHORT_LIST_ROWS:,} rows")
    return None


def rule_by_spacing(loci: Ints) -> Rule:
    if crowded(loci) > len(loci) / 5:
        return CROWDED_LIST
    return Rule("list", "the exposure file looks like a ready list of instruments")


def shortlist(candidates: Candidates, settings: Settings) -> Picked:
    """The rows to look for in the other files."""
    rule, rows = fixed_rule(candidates, settings), candidates.rows
    if rule is None or rule.name == "list":
        return rows.pick()
    return rows.pick(np.flatnonzero(passes(rows.log10_p, settings.p_threshold)))


def significant(picked: Picked, settings: Settings, ledger: Ledger) -> Flags:
    log10_p = picked.rows.log10_p[picked.at]
    kept = passes(log10_p, settings.p_threshold)
    ledger.drop(picked, ~kept, "above_p_threshold", lambda value: f"p = {10**value:.2g}", log10_p)
    return kept


def nothing_significant(candidates: Candidates, settings: Settings) -> InputError:
    looser = [
        f"{threshold:g} would give {count(found, 'SNP')}"
        for threshold in LOOSER_THRESHOLDS
        if threshold > settings.p_threshold and (found := candidates.count_below(threshold))
    ]
    advice = (
        f"Before clumping, a threshold of {'; '.join(looser[:3])}. Looser thresholds admit weaker "
        "instruments."
        if looser
        else "No usual threshold would give any. Check the columns, or use a larger GWAS."
    )
    return InputError(
        f"No SNP in {candidates.file.name} has p < {settings.p_threshold:g}. {advice}",
        ("p_threshold",),
    )


def ranked_by(picked: Picked, log10_p: Floats, z: Floats) -> Picked:
    """The same rows, to be selected and clumped by this p and |z|."""
    rows = picked.rows.take(picked.at)
    return replace(rows, log10_p=log10_p, z=z).pick()


def is_extract(read: Collector) -> bool:
    """A study of OpenGWAS is whole, however few rows were asked of it."""
    return read.total_rows < WHOLE_GENOME_ROWS and not read.file.fetching


def note_reverse(read: Collector, ledger: Ledger) -> None:
    """An outcome's file may be an extract, which lacks that trait's own instruments."""
    if is_extract(read):
        ledger.warn(
            "reverse_from_an_extract",
            f"{read.file.name} has only {count(read.total_rows, 'row')}, not a whole genome. If "
            "these SNPs were chosen for the other trait, this is no test of the reverse effect: "
            "use the full summary statistics.",
        )
