"""Stand-ins for listed instruments that the outcome lacks."""

from typing import NamedTuple

import numpy as np

from bwmr_core.common.arrays import Floats, Ints, ranges
from bwmr_core.common.progress import Progress
from bwmr_core.common.wording import count, examples
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.liftover import in_every_place
from bwmr_core.instruments.matched import Matched, orientation, panel_signs
from bwmr_core.instruments.matching import Matching
from bwmr_core.opengwas.service import PROXY_R2
from bwmr_core.sumstats.lookup import Wanted, look_up
from bwmr_core.sumstats.rows import Picked, Rows

# The report states one threshold, whether a panel or OpenGWAS found the proxies.
MIN_R2 = PROXY_R2
WINDOW = 500_000


class _Options(NamedTuple):
    """For each missing SNP in turn, its proxies from best to worst. `r` is positive where a
    proxy's first allele travels with that SNP's effect allele.
    """

    missing: Ints
    variants: Picked
    r: Floats


def with_proxies(
    snps: Matched,
    lacking: Matched,
    panel: Panel,
    palindromes: str,
    ledger: Ledger,
    progress: Progress,
) -> Matched:
    """The harmonised `snps` of a pair, joined by those `lacking` that have a proxy."""
    # The panel is a third source, so it cannot be assumed to share the files' strand.
    rule = "drop" if palindromes == "drop" else "infer"
    missing, variants, r = _linked_variants(lacking.first, panel, rule)
    if not len(variants):
        return snps
    found = look_up(
        ledger.files[-1], Wanted(in_every_place(variants, snps.chain)), progress, purpose="proxies"
    )
    matching = Matching(variants, found, None, "outcome", snps.chain)
    usable = np.flatnonzero(matching.matched)
    variants, hits = variants[usable], matching.hits[usable]
    frequencies = panel.frequencies(variants)
    sign = orientation(matching.sign[usable], variants.is_palindromic, frequencies, hits.eaf, rule)
    sign = sign * np.sign(r[usable]).astype(np.int8)

    taken, chosen = set(snps.last.rows.line[snps.last.at].tolist()), dict[int, int]()
    lines = hits.rows.line[hits.at].tolist()
    for at, (owner, line) in enumerate(zip(missing[usable].tolist(), lines, strict=True)):
        if sign[at] and owner not in chosen and line not in taken:
            chosen[owner] = at
            taken.add(line)
    if not chosen:
        return snps
    owners, best = np.array(list(chosen.items())).T
    leads, exposure = lacking.lead[owners], lacking.first[owners]
    r2 = r[usable][best] ** 2
    names = [f"{n} (r² = {value:.2f})" for n, value in zip(variants[best].names(), r2, strict=True)]
    cases = examples(map("{} for {}".format, names, leads.names()))
    ledger.warn(
        "proxies_used",
        f"Proxies with r² ≥ {MIN_R2} stand in for {count(len(names), 'SNP')}: {cases}.",
    )
    outcomes = Rows.joined([snps.last.rows, hits.rows])
    rows = (
        exposure.rows.pick(np.r_[snps.first.at, exposure.at]),
        outcomes.pick(np.r_[snps.last.at, len(snps.last.rows) + hits.at[best]]),
    )
    signs = np.r_[snps.signs[-1], sign[best]]
    joined = Matched(
        leads.rows.pick(np.r_[snps.lead.at, leads.at]),
        rows,
        (np.ones_like(signs), signs),
        np.r_[snps.locus, exposure.locus],
        snps.chain,
        dict(zip(leads.at.tolist(), names, strict=True)),
    )
    return joined.take(np.argsort(joined.lead.at))


def _linked_variants(rows: Picked, panel: Panel, rule: str) -> _Options:
    index, known = panel.find(rows)
    missing = np.flatnonzero(known)
    rows, index = rows[missing], index[missing]
    sign = panel_signs(rows, index, panel, rule)
    missing, index, sign = missing[sign != 0], index[sign != 0], sign[sign != 0]
    neighbours = panel.neighbours(index, WINDOW)
    loci = neighbours.locus
    starts = loci.searchsorted(index.locus - WINDOW)
    counts = loci.searchsorted(index.locus + WINDOW, side="right") - starts
    owner, near = np.arange(len(index)).repeat(counts), neighbours[ranges(starts, counts)]
    r = sign[owner] * panel.correlations(index[owner], near, MIN_R2)
    linked = r * r >= MIN_R2
    owner, near, r = owner[linked], near[linked], r[linked]
    order = np.lexsort((np.abs(near.locus - index.locus[owner]), -np.round(r * r, 9), owner))
    # A table of their own, since matching works on whole tables.
    return _Options(missing[owner[order]], near.rows.take(near.at[order]).pick(), r[order])
