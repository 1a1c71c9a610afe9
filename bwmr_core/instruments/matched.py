"""SNPs that every file has so far, and counting their effects by one allele."""

from dataclasses import dataclass, field, replace

import numpy as np

from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.genome.chain import Chain
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.sumstats.alleles import UNSTATED, Signs, agreement
from bwmr_core.sumstats.rows import Picked, Row

_UNCLEAR_FREQUENCIES = (0.42, 0.58)


@dataclass(slots=True, eq=False)
class Matched:
    """Columns with an entry per SNP. `lead` is the row that got it selected. For each file, `rows`
    has its row there, and `signs` turns its effect to the first file's effect allele.
    """

    lead: Picked
    rows: tuple[Picked, ...]
    signs: tuple[Signs, ...]
    locus: Ints
    # The user's chain file, which may also lead to the LD panel's build.
    chain: Chain | None = None
    # Where the last file's row is a stand-in: its name, by the lead's position in its table.
    proxies: dict[int, str] = field(default_factory=dict)

    @staticmethod
    def of(lead: Picked, first: Picked, chain: Chain | None = None) -> "Matched":
        return Matched(lead, (first,), (np.ones(len(first), np.int8),), first.locus, chain)

    @property
    def first(self) -> Picked:
        return self.rows[0]

    @property
    def last(self) -> Picked:
        return self.rows[-1]

    @property
    def strength(self) -> Floats:
        return self.lead.rows.strength[self.lead.at]

    @property
    def identities(self) -> list[Picked]:
        """Every way to find these SNPs in another table. A proxy's row is another SNP's."""
        theirs = [] if self.proxies else in_every_place(self.last, None)
        return [*in_every_place(self.first, self.chain), *theirs]

    @property
    def is_palindromic(self) -> Flags:
        """The first file may name only one allele."""
        return self.first.is_palindromic | (self.last.is_palindromic & self.first.is_lone)

    def __len__(self) -> int:
        return len(self.locus)

    def joined(self, rows: Picked, sign: Signs) -> "Matched":
        return replace(self, rows=(*self.rows, rows), signs=(*self.signs, sign))

    def with_last_sign(self, sign: Signs) -> "Matched":
        return replace(self, signs=(*self.signs[:-1], sign))

    def take(self, at: Ints) -> "Matched":
        rows, signs = tuple(each[at] for each in self.rows), tuple(each[at] for each in self.signs)
        return Matched(self.lead[at], rows, signs, self.locus[at], self.chain, self.proxies)

    def where(self, keep: Flags) -> "Matched":
        return self if keep.all() else self.take(keep.nonzero()[0])

    def without(self, gone: Flags, ledger: Ledger, reason: str, detail: str = "") -> "Matched":
        ledger.drop(self.lead, gone, reason, lambda: detail)
        return self.where(~gone)


def orientation(
    sign: Signs, is_palindromic: Flags, first: Floats, second: Floats, rule: str
) -> Signs:
    """The alleles' `sign`, but for A/T and C/G SNPs what the frequencies say, or else 0."""
    if rule == "keep" or not is_palindromic.any():
        return sign
    low, high = _UNCLEAR_FREQUENCIES
    sides = [(eaf >= high).view(np.int8) - (eaf <= low).view(np.int8) for eaf in (first, second)]
    return np.where(is_palindromic, sides[0] * sides[1] * (sign != 0) * (rule == "infer"), sign)


def harmonise(snps: Matched, rule: str, ledger: Ledger, *, trust_frequencies: bool) -> Matched:
    """Orients the last file's rows, and drops those that cannot be."""
    exposure, outcome, differ = snps.first, snps.last, snps.signs[-1] == 0
    applied = rule if trust_frequencies or rule == "keep" else "drop"
    # With one allele, not even the strand of the SNPs around an A/T SNP can be checked.
    first = np.where(exposure.is_lone | outcome.is_lone, np.nan, exposure.eaf)
    sign = orientation(snps.signs[-1], snps.is_palindromic, first, outcome.eaf, applied)
    if sign.all():
        return snps.with_last_sign(sign)

    def against(first: Row, second: Row) -> str:
        return f"{first.alleles} against {second.alleles}"

    def why_unclear(first: Row, second: Row) -> str:
        if rule == "drop":
            return first.alleles
        if UNSTATED in (first.other_allele, second.other_allele):
            return against(first, second)
        if not trust_frequencies:
            return f"{first.alleles}, frequencies cannot be trusted"
        if first.eaf is None or second.eaf is None:
            return f"{first.alleles}, a frequency is missing"
        return f"{first.alleles}, frequencies {first.eaf:.2f} and {second.eaf:.2f}"

    ledger.drop(snps.lead, differ, "allele_mismatch", against, exposure, outcome)
    reason = "palindromic" if rule == "drop" else "palindromic_ambiguous"
    ledger.drop(snps.lead, (sign == 0) & ~differ, reason, why_unclear, exposure, outcome)
    return snps.with_last_sign(sign).where(sign != 0)


def panel_signs(rows: Picked, variants: Picked, panel: Panel, rule: str = "keep") -> Signs:
    """1 or −1 as each variant counts its row's effect allele, and 0 if that is unclear."""
    sign = agreement(rows.rows.alleles, rows.at, variants.rows.alleles, variants.at).sign
    if rule == "keep":
        return sign
    return orientation(sign, variants.is_palindromic, rows.eaf, panel.frequencies(variants), rule)
