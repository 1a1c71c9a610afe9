"""One simulated study, and the GWAS files that a user might have of it."""

from dataclasses import dataclass

import numpy as np

from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.common.distributions import normal_log10_p
from bwmr_core.common.wording import p_value
from bwmr_core.methods.effects import Effects
from bwmr_core.sumstats.text.source import Source

_ALLELES = (("A", "G"), ("C", "T"), ("G", "T"), ("C", "A"))
_SPACING = 2_500_000
_HEADER = "SNP,chr,pos,effect_allele,other_allele,eaf,beta,se,p,n"


@dataclass(frozen=True, eq=False)
class Study:
    """`outliers` marks the SNPs that were built to break the rules."""

    effects: Effects
    outliers: Flags
    frequencies: Floats | None = None
    sample_sizes: tuple[int, int] | None = None


def snp_ids(count: int) -> list[str]:
    """Plainly not rsIDs, so that nobody takes them for real SNPs."""
    return [f"sim{number}" for number in range(1, count + 1)]


def gwas_text(study: Study, side: str) -> str:
    """One trait's table. The outcome counts the other allele at every third SNP."""
    effects, is_outcome = study.effects, side == "outcome"
    betas, errors = (effects.y, effects.sy) if is_outcome else (effects.x, effects.sx)
    size = study.sample_sizes[is_outcome] if study.sample_sizes else "NA"
    frequencies = np.full(len(betas), np.nan) if study.frequencies is None else study.frequencies
    columns = (snp_ids(len(betas)), betas.tolist(), errors.tolist())
    lines = [_HEADER]
    for index, (snp, beta, se, eaf) in enumerate(zip(*columns, frequencies, strict=True)):
        effect, other = _ALLELES[index % len(_ALLELES)]
        if is_outcome and index % 3 == 2:
            effect, other, beta, eaf = other, effect, -beta, 1 - eaf
        chrom, position = index % 22 + 1, (index // 22 + 1) * _SPACING
        # Past the MHC, where SNPs would not pass for independent.
        place = f"{chrom},{position + 10**7 * (chrom == 6 and position >= 25e6)}"
        frequency = "NA" if np.isnan(eaf) else f"{eaf:.4f}"
        p = p_value(normal_log10_p(beta / se))
        lines.append(f"{snp},{place},{effect},{other},{frequency},{beta!r},{se!r},{p},{size}")
    return "\n".join(lines) + "\n"


def gwas_files(study: Study) -> tuple[Source, Source]:
    exposure, outcome = (
        Source(f"simulated_{side}.csv", gwas_text(study, side).encode())
        for side in ("exposure", "outcome")
    )
    return exposure, outcome


def paired_file(study: Study) -> Source:
    effects = study.effects
    rows = np.column_stack([effects.x, effects.sx, effects.y, effects.sy]).tolist()
    lines = ["snp,beta_exposure,se_exposure,beta_outcome,se_outcome"]
    lines += (
        ",".join([snp, *map(repr, row)]) for snp, row in zip(snp_ids(len(rows)), rows, strict=True)
    )
    return Source("simulated_paired.csv", ("\n".join(lines) + "\n").encode())
