"""A pass over a study of OpenGWAS. Where a file is read through, a study is asked for its rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress
from bwmr_core.common.wording import count
from bwmr_core.opengwas.service import Clumping, Row, Service
from bwmr_core.opengwas.studies import Study
from bwmr_core.sumstats import ids
from bwmr_core.sumstats.rows import Picked
from bwmr_core.sumstats.text.extracts import extract_text
from bwmr_core.sumstats.text.source import Source

_PROBES, _AROUND_PROBES = 64, 100_000
_CHROMOSOMES = {*map(str, range(1, 23)), "X", "Y", "MT"}


class Request(NamedTuple):
    """The rows that a pass is after: the significant ones, certain SNPs, or stretches."""

    threshold: float | None = None
    snps: Sequence[Picked] = ()
    spans: Sequence[tuple[int, int]] | None = ()


@dataclass
class Fetching:
    """How one analysis asks for a study's rows, and what that has left to tell."""

    service: Service
    study: Study
    clumping: Clumping = field(default_factory=Clumping)
    use_proxies: bool = False
    # For the methods paragraph: how the service chose SNPs, if it did.
    steps: list[str] = field(default_factory=list)
    # By the rsID that was asked for.
    proxies: dict[str, str] = field(default_factory=dict)

    def extract(self, request: Request, name: str, progress: Progress) -> Source:
        if request.spans is None:
            raise InputError(
                f"{name} covers the genome. Name a gene or a region.", ("gene", "region")
            )
        variants = _variants(request.snps)
        rows = [] if request.threshold is None else self._top_hits(request.threshold, progress)
        if request.spans:
            rows = self._stretches(request.spans, variants, progress)
        else:
            rows = [*rows, *self._effects(variants, rows, progress)]
        if not rows:
            raise self._nothing(request, name, len(variants))
        return Source(name, extract_text(self.study, rows))

    def _top_hits(self, threshold: float, progress: Progress) -> list[Row]:
        clumping = self.clumping._replace(threshold=threshold)
        rows = self.service.top_hits(self.study, clumping, progress)
        how, panel = "came from its ready-made list, clumped", ""
        if not clumping.is_ready_made:
            how = "were clumped by the service"
            panel = f", in its {self.study.ld_population or 'EUR'} reference panel"
        self.steps.append(
            f"The SNPs with p < {threshold:g} in {self.study.id} were selected by OpenGWAS and "
            f"{how} at r² {clumping.r2:g} within {clumping.kb:,g} kb{panel}."
        )
        return rows

    def _effects(self, variants: list[str], known: list[Row], progress: Progress) -> list[Row]:
        at_hand = {str(row["rsid"]) for row in known}
        rows = self.service.associations(
            self.study, [v for v in variants if v not in at_hand], progress
        )
        at_hand |= {str(row["rsid"]) for row in rows}
        lacking = [each for each in variants if each.startswith("rs") and each not in at_hand]
        if not self.use_proxies:
            return rows
        # Only for these, since the service may give a proxy even where the study has the SNP.
        for row in self.service.associations(self.study, lacking, progress, proxies=True):
            if row.get("proxy") and (target := str(row.get("target_snp"))) in lacking:
                self.proxies[target] = str(row.get("proxy_snp"))
                # Its alleles are the target's already, but its position is not.
                rows.append(row | {"rsid": target, "chr": "", "position": ""})
        return rows

    def _stretches(
        self, spans: Sequence[tuple[int, int]], variants: list[str], progress: Progress
    ) -> list[Row]:
        rows = self.service.associations(self.study, _ranges(spans), progress)
        rsids = [each for each in variants if each.startswith("rs")]
        if 2 * len({str(row["rsid"]) for row in rows}.intersection(rsids)) >= len(rsids):
            return rows
        # The other study may be in GRCh38. A few of its SNPs show where they lie in GRCh37.
        probes = self.service.associations(
            self.study, rsids[:: -(-len(rsids) // _PROBES)], progress
        )
        placed = [row for row in probes if isinstance(row.get("position"), int)]
        loci = np.array([ids.locus_of(str(row.get("chr")), row["position"]) for row in placed])
        if not len(loci := loci[np.abs(loci - np.median(loci)) < 10**7] if len(loci) else loci):
            return rows
        before = min(_AROUND_PROBES, int(ids.position_of(loci).min()) - 1)
        span = int(loci.min()) - before, int(loci.max()) + _AROUND_PROBES
        return [*rows, *self.service.associations(self.study, _ranges([span]), progress)]

    def _nothing(self, request: Request, name: str, n_variants: int) -> InputError:
        study = f"{self.study.name} ({name})"
        unseen = "The service answers the same if your account may not use the study."
        if request.threshold is not None:
            text = f"OpenGWAS has no SNP with p < {request.threshold:g} for {study}."
            remedy = "Use a looser threshold, or a larger study."
            return InputError(f"{text} {remedy} {unseen}", ("p_threshold",))
        if request.spans:
            text = f"OpenGWAS has no SNP of {study} in this region. Its positions are GRCh37's."
            return InputError(f"{text} Check the region, or choose another study. {unseen}")
        return InputError(
            f"OpenGWAS has none of the {count(n_variants, 'SNP')} for {study}. It finds SNPs by "
            f"rsID, or by position in GRCh37. Choose another study, or allow proxies. {unseen}",
            ("proxies",),
        )


def _variants(parts: Sequence[Picked]) -> list[str]:
    """A row's rsID, or else its position. No other id, allele or number of a user's is sent."""
    found: dict[str, None] = {}
    for part in parts:
        keys = part.rows.keys
        rsids = dict(
            zip(keys.rows[keys.keys > 0].tolist(), keys.keys[keys.keys > 0].tolist(), strict=True)
        )
        for at, locus in zip(part.at.tolist(), part.locus.tolist(), strict=True):
            chromosome, position = ids.place_of(locus, {})
            if at in rsids:
                found[f"rs{rsids[at]}"] = None
            elif chromosome in _CHROMOSOMES:
                found[f"{chromosome}:{position}"] = None
    return list(found)


def _ranges(spans: Sequence[tuple[int, int]]) -> list[str]:
    places = ((ids.place_of(start, {}), ids.place_of(end, {})[1]) for start, end in spans)
    return [f"{name}:{start or 1}-{end}" for (name, start), end in places if name in _CHROMOSOMES]
