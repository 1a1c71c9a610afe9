"""What differs where a trait is a study of OpenGWAS: how it is asked, and for how few SNPs."""

from collections.abc import Sequence

from bwmr_core.common.wording import count, examples, series
from bwmr_core.genome.panel import Panel
from bwmr_core.instruments.clumping import clump, will_clump
from bwmr_core.instruments.ledger import Ledger
from bwmr_core.instruments.matched import Matched
from bwmr_core.opengwas.service import PROXY_R2, Clumping
from bwmr_core.settings import Settings, is_given
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.text.source import Source


def asked_with(file: Sumstats, settings: Settings) -> Sumstats:
    """A file as it is, and a study set up for this analysis."""
    kb = settings.clump_kb if is_given(settings.clump_kb) else Clumping().kb
    return file.asked_with(Clumping(r2=float(settings.clump_r2), kb=kb), proxies=settings.proxies)


def thinned_first(
    snps: Matched, settings: Settings, panel: Panel | None, ledger: Ledger
) -> Matched:
    """Files are matched and then clumped, but a study cannot be asked for every candidate."""
    has_study = any(file.fetching for file in ledger.files[1:])
    if has_study and will_clump(snps, settings, panel, ledger):
        ledger.steps.append("Candidates were clumped before they were looked up in OpenGWAS.")
        return clump(snps, settings, panel, ledger)
    return snps


def with_services_proxies(snps: Matched, file: Sumstats, ledger: Ledger) -> Matched:
    known = file.fetching.proxies if file.fetching else {}
    rows = zip(snps.lead.at.tolist(), snps.last.names(), strict=True) if known else ()
    if used := {at: name for at, name in rows if name in known}:
        snps.proxies = {at: known[name] for at, name in used.items()}
        cases = examples(f"{known[name]} for {name}" for name in used.values())
        text = f"OpenGWAS's proxies with r² ≥ {PROXY_R2} stand in for {count(len(used), 'SNP')}"
        ledger.warn("proxies_used", f"{text}: {cases}.")
    return snps


def notice_of_sending(files: Sequence[Source]) -> str:
    return (
        f"To look up their effects, the ids or positions of SNPs from "
        f"{series([file.name for file in files])} go to OpenGWAS. Nothing else in your files does."
    )
