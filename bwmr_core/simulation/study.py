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
GWAS_HEADER = "SNP,chr,pos,effect_allele,other_allele,eaf,beta,se,p,n"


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


def gwas_file(
    name: str,
    betas: Floats,
    errors: Floats,
    frequencies: Floats | None,
    people: int | None,
    *,
    swaps: bool = False,
) -> Source:
    """One trait's table. If it `swaps`, it counts the other allele at every third SNP."""
    frequencies = np.full(len(betas), np.nan) if frequencies is None else frequencies
    columns = (snp_ids(len(betas)), betas.tolist(), errors.tolist())
    lines, size = [GWAS_HEADER], people or "NA"
    for index, (snp, beta, se, eaf) in enumerate(zip(*columns, frequencies, strict=True)):
        effect, other = _ALLELES[index % len(_ALLELES)]
        if swaps and index % 3 == 2:
            effect, other, beta, eaf = other, effect, -beta, 1 - eaf
        chrom, position = index % 22 + 1, (index // 22 + 1) * _SPACING
        if chrom == 6 and position >= 25e6:
            # Past the MHC, where SNPs would not pass for independent.
            position += 10**7
        place = f"{chrom},{position}"
        frequency = "NA" if np.isnan(eaf) else f"{eaf:.4f}"
        p = p_value(normal_log10_p(beta / se))
        lines.append(f"{snp},{place},{effect},{other},{frequency},{beta!r},{se!r},{p},{size}")
    return csv_file(name, lines)


def csv_file(name: str, lines: list[str]) -> Source:
    return Source(f"simulated_{name}.csv", ("\n".join(lines) + "\n").encode())


def gwas_files(study: Study) -> tuple[Source, Source]:
    effects, people = study.effects, study.sample_sizes or (None, None)
    return (
        gwas_file("exposure", effects.x, effects.sx, study.frequencies, people[0]),
        gwas_file("outcome", effects.y, effects.sy, study.frequencies, people[1], swaps=True),
    )


def paired_file(study: Study) -> Source:
    effects = study.effects
    rows = np.column_stack([effects.x, effects.sx, effects.y, effects.sy]).tolist()
    lines = ["snp,beta_exposure,se_exposure,beta_outcome,se_outcome"]
    lines += (
        ",".join([snp, *map(repr, row)]) for snp, row in zip(snp_ids(len(rows)), rows, strict=True)
    )
    return csv_file("paired", lines)
