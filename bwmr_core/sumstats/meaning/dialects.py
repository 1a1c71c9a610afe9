"""The layouts that GWAS programs and consortia write. Adding one is adding an entry.

Names are patterns over headers in lower case with "_" between words. A role that an entry leaves
out is filled by evidence, and one that it gives no header stays empty. A required name that ends
in "!" must have values, and one written as name~text must have that text in them.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from bwmr_core.sumstats.meaning.headers import words
from bwmr_core.sumstats.text.numbers import is_missing

SET_OF_RESULTS = "set of results"
_SHORT = {"ea": "effect_allele", "oa": "other_allele"}


@dataclass(frozen=True)
class Dialect:
    name: str
    requires: str
    # Such as "ea=a1 oa=a2/ax beta=": a role, and its headers in order of preference.
    reads: str = ""
    # Headers that belong to another analysis than the one in `reads`.
    ignores: str = "(?!)"
    # What tells its sets of results apart, if it has several side by side.
    sets_are: str = SET_OF_RESULTS
    # The layout suggests the effect allele, but other programs write the same names.
    presumes: bool = False
    # A header that shows the effects to be log odds.
    log_odds_if: str = "(?!)"
    # Headers that carry the numbers of cases and of controls in their names.
    counts_in: tuple[str, str] = ("(?!)", "(?!)")
    # It fits a linear model even to a yes/no trait.
    is_linear: bool = False
    build: str | None = None
    refusal: str | None = None
    note: str | None = None
    doubt: str | None = None

    @property
    def columns(self) -> dict[str, list[str]]:
        pairs = (part.split("=") for part in self.reads.split())
        return {_SHORT.get(role, role): names.replace("/", " ").split() for role, names in pairs}


_SSF = "chromosome base_pair_location effect_allele other_allele standard_error"
_NOT_TURNED = (
    "the GWAS Catalog's harmoniser swaps alleles (hm_code 2, 4, 6, 8, 11 and 13) but may leave "
    "{} as they were, which reverses those effects. Use the study's submitted file, the one "
    "outside the folder 'harmonised'."
)
# fmt: off
_BIOBANKS = Dialect("FinnGen or GBMI meta-analysis", "ref alt (all_)?inv_var_meta_beta",
                    "ea=alt oa=ref", ignores="(all_meta|leave_.*)_n",
                    log_odds_if="n_ctrl|.*_af_alt_cases")
DIALECTS = (
    Dialect("GWAS Catalog associations", "strongest_snp_risk_allele or_or_beta",
            refusal="is the GWAS Catalog's list of top hits. It has no other allele and no "
            "standard error, and it mixes odds ratios with unsigned betas. Download the study's "
            "full summary statistics instead."),
    Dialect("GWAS Catalog, harmonised (hm_ columns)",
            "hm_effect_allele hm_other_allele hm_(beta|odds_ratio)!",
            "ea=hm_effect_allele oa=hm_other_allele eaf=hm_effect_allele_frequency snp=hm_rsid "
            "chrom=hm_chrom pos=hm_pos beta=hm_beta odds_ratio=hm_odds_ratio z= ci_low=hm_ci_lower "
            "ci_high=hm_ci_upper", ignores="effect_allele_frequency|eaf|ci_(lower|upper)",
            build="GRCh38"),
    Dialect("GWAS Catalog, submitted columns", "hm_effect_allele hm_other_allele effect_allele",
            "snp=hm_rsid chrom=hm_chrom pos=hm_pos", ignores="hm_.*", build="GRCh38",
            note="its harmonised effects (hm_beta) are empty, so the submitted alleles and effects "
            "are used instead."),
    Dialect("GWAS-SSF", f"{_SSF} (beta|odds_ratio)!"),
    Dialect("GWAS-SSF", "hm_code! hazard_ratio!", doubt=_NOT_TURNED.format("hazard ratios")),
    Dialect("GWAS-SSF", "hm_code! z(_score)?! effect_allele", note=_NOT_TURNED.format("Z-scores")),
    Dialect("GWAS-SSF", _SSF),
    Dialect("GWAS-VCF", "chrom pos ref alt es se lp", "ea=alt oa=ref eaf=af n=ss/ns n_cases=nc"),
    Dialect("FinnGen", "chrom pos ref alt rsids sebeta mlogp|af_alt|maf_cases",
            "ea=alt oa=ref eaf=af_alt", log_odds_if="(af_alt|maf)_cases", build="GRCh38"),
    Dialect("Neale lab UK Biobank", "variant ytx tstat",
            "ea= oa= variant=variant allele_count=ac ref= alt=", is_linear=True, build="GRCh37"),
    Dialect("Pan-UKBB", "chr pos ref alt (neglog10_)?pval_(meta|meta_hq|afr|amr|csa|eas|eur|mid)",
            "ea=alt oa=ref", sets_are="population", log_odds_if="af_cases_.+", build="GRCh37"),
    Dialect("PLINK 2", "chrom id a1 obs_ct", "ea=a1 oa=omitted/ax eaf=a1_freq test=test",
            log_odds_if="z_stat"),
    Dialect("PLINK 1.9 .assoc", "snp a1 a2 f_a f_u", "ea=a1 oa=a2 eaf=f_u"),
    Dialect("PLINK 1.9 regression", "snp a1 test nmiss stat", "ea=a1 z=stat test=test"),
    Dialect("REGENIE", "genpos id allele0 allele1 log10p",
            "ea=allele1 oa=allele0 eaf=a1freq pos=genpos test=test flag=extra"),
    Dialect("REGENIE --htp", "ref alt effect lci_effect aaf num_controls! info~REGENIE_SE=",
            # Without Firth's correction, "Effect" is a crude odds ratio, with no covariates.
            "ea=alt oa=ref eaf=aaf beta=info se=info", ignores="([lu]ci_)?effect",
            log_odds_if="num_controls"),
    Dialect("REGENIE --htp", "ref alt effect lci_effect aaf num_controls!",
            "ea=alt oa=ref eaf=aaf odds_ratio=effect"),
    Dialect("REGENIE --htp", "ref alt effect lci_effect aaf num_cases",
            "ea=alt oa=ref eaf=aaf n=num_cases n_cases= n_controls="),
    Dialect("SAIGE", "allele1 allele2 (af|ac)_allele2",
            "ea=allele2 oa=allele1 eaf=af_allele2 z= flag=",
            # This is also false wherever the correction was not needed, so it is no flag.
            log_odds_if="is_spa.*"),
    Dialect("BOLT-LMM", "allele1 allele0 p_bolt_lmm(_inf)?",
            "ea=allele1 oa=allele0 eaf=a1freq p=p_bolt_lmm_inf/p_bolt_lmm", is_linear=True),
    Dialect("METAL",
            "(markername|direction|freq1|freqse|hetisq) allele1 allele2 (stderr(logor)?|zscore)",
            "ea=allele1 oa=allele2 eaf=freq1 n=n/totalsamplesize/n_total/weight"),
    Dialect("MTAG", "a1 a2 mtag_beta mtag_se",
            # Z and N are those of the GWAS that went in.
            "ea=a1 oa=a2 eaf=frq/meta_freq beta=mtag_beta se=mtag_se z=mtag_z p=mtag_pval n="),
    Dialect("SNPTEST", "allelea alleleb .*frequentist_add.*_beta_1",
            "ea=alleleb oa=allelea beta=.*frequentist_add.*_beta_1 se=.*frequentist_add.*_se_1 "
            "p=.*frequentist_add.*_pvalue maf=all_maf n=all_total n_cases=cases_total "
            "n_controls=controls_total", ignores="(all|het|hom)_or.*|.*_info",
            log_odds_if="cases_total"),
    Dialect("GEMMA", "rs ps n_miss? allele1 allele0",
            "ea=allele1 oa=allele0 eaf=af pos=ps p=p_wald/p_score/p_lrt n=n_obs",
            ignores="n_miss?", is_linear=True),
    Dialect("GWAMA", "reference_allele other_allele (beta|or)_95l",
            "ea=reference_allele oa=other_allele eaf=eaf",
            # OR_se is (OR − OR_95L) / 1.96, and "effects" holds each study's direction.
            ignores="or_se|effects"),
    Dialect("SMR", "a1 a2 probe probe_bp b se", "ea=a1 oa=a2 eaf=freq trait=probe"),
    Dialect("SMR results", "probeid a1 a2 b_eqtl b_smr",
            "ea=a1 oa=a2 eaf=freq snp=topsnp/snp trait=probeid", ignores=".*_smr"),
    Dialect("rvtests", "ref alt alt_effsize alt_effsize_se",
            "ea=alt oa=ref eaf=all_af/af beta=alt_effsize n=n_informative se=alt_effsize_se"),
    Dialect("rvtests or RAREMETALWORKER", "ref alt alt_effsize sqrt_v_stat",
            "ea=alt oa=ref eaf=all_af/af beta=alt_effsize n=n_informative inverse_se=sqrt_v_stat"),
    Dialect("RAREMETAL", "ref alt pooled_alt_af effect_size effect_size_sd",
            "ea=alt oa=ref eaf=pooled_alt_af se=effect_size_sd"),
    Dialect("GLU", "locus allele1 allele2 geno_counts", "ea=allele2 oa=allele1"),
    Dialect("PLINK 1.9 meta-analysis", "snp n p p_r q i",
            # Its N counts studies.
            "ea=a1 oa=a2 beta=beta odds_ratio=or p=p n=", ignores="q|i"),
    Dialect("MiBioGen", "bac eff_allele p_weightedsumz", "trait=bac p=p_weightedsumz z=",
            build="GRCh37"),
    replace(_BIOBANKS, requires=f"{_BIOBANKS.requires} n_bbk|(finngen|fg)_af_alt", build="GRCh38"),
    # The COVID-19 Host Genetics Initiative publishes these columns in either build.
    _BIOBANKS,
    Dialect("FinnGen fine-mapping", "trait region v allele1 allele2",
            "ea=allele2 oa=allele1 beta=beta se=se", build="GRCh38"),
    Dialect("PheWeb", "chrom pos ref alt pval sebeta", "ea=alt oa=ref eaf=af"),
    Dialect("eQTL Catalogue", "molecular_trait_id variant (cs_id|an)",
            "ea=alt oa=ref variant=variant", build="GRCh38"),
    Dialect("GCTA fastGWA", "chr snp pos a1 a2 af1", "ea=a1 oa=a2 eaf=af1", log_odds_if="p_nospa"),
    Dialect("PGC daner", r"a1 a2 frq_u_\d+", r"ea=a1 oa=a2 eaf=frq_u_\d+",
            counts_in=(r"frq_a_(\d{1,9})", r"frq_u_(\d{1,9})")),
    Dialect("PGC", "a1 a2 or se ngt", "ea=a1 oa=a2"),
    Dialect("PGC sumstats VCF", "(a1|ea) (a2|nea) fcas fcon", "ea=a1/ea oa=a2/nea eaf=fcon",
            log_odds_if="fcon"),
    Dialect("GIANT 2015", "snp a1 a2 freq1_hapmap", "ea=a1 oa=a2 eaf=freq1_hapmap"),
    Dialect("GIANT, HapMap", "allele_?1 allele_?2 freq_?allele1_?hapmapceu",
            "ea=allele_?1 oa=allele_?2 eaf=freq_?allele1_?hapmapceu"),
    Dialect("GIANT 2018", "tested_allele freq_tested_allele_in_hrs",
            "eaf=freq_tested_allele_in_hrs", build="GRCh37"),
    Dialect("GLGC 2013", "snp_hg19 rsid a1 a2",
            "ea=a1 oa=a2 eaf=freq_a1_1000g_eur variant=snp_hg19", build="GRCh37"),
    Dialect("GLGC 2021", "ref alt pooled_alt_af effect_size", "ea=alt oa=ref eaf=pooled_alt_af"),
    Dialect("CARDIoGRAMplusC4D", "noneffect_allele se_dgc p_dgc", "se=se_dgc p=p_dgc",
            log_odds_if="se_dgc"),
    Dialect("deCODE", "effectallele otherallele impmaf", build="GRCh38"),
    Dialect("eQTLGen", "assessedallele zscore gene", "trait=gene", build="GRCh37"),
    Dialect("GTEx", "variant_id slope slope_se", "ea=alt oa=ref eaf=af variant=variant_id"),
    Dialect("GTEx", "ref alt variant_id ma_samples", "ea=alt oa=ref"),
    Dialect("GTEx portal", "variant_id nes", "variant=variant_id beta=nes ea= oa="),
    # Each row is about the proxy, and the first columns only repeat what was asked for.
    Dialect("PhenoScanner", "proxy_rsid! proxy_indicator", "snp=proxy_rsid locus=proxy_pos_hg19",
            ignores="snp|rsid|pos_.*|alleles"),
    Dialect("TwoSampleMR harmonised", "snp beta_exposure beta_outcome effect_allele_exposure"),
    Dialect("TwoSampleMR", "snp effect_allele_(exposure|outcome)"),
    Dialect("OpenGWAS query", "id rsid ea nea trait", "trait_id=id"),
    # A1 and A2 alone do not say which is the effect allele, so these two keep the warning.
    Dialect("GCTA COJO", "snp a1 a2 freq b se p n", "eaf=freq"),
    Dialect("LDSC", "snp a1 a2 z n"),
    Dialect("MungeSumstats", "snp chr bp a1 a2 (lp|imputation_.*|flipped)", "ea=a2 oa=a1",
            presumes=True),
)
# fmt: on
LINEAR_MODELS = frozenset(dialect.name for dialect in DIALECTS if dialect.is_linear)
COMMON_NAMES = Dialect("Common column names", "")
# GCTA reads a .ma file by position, whatever its columns are called.
COJO_ORDER = ("snp", "effect_allele", "other_allele", "eaf", "beta", "se", "p", "n")


def matching(pattern: str, headers: Iterable[str]) -> dict[str, re.Match[str]]:
    found = {header: re.fullmatch(pattern, "_".join(words(header))) for header in headers}
    return {header: match for header, match in found.items() if match}


def recognise(sample: Mapping[str, Sequence[str | None]]) -> Dialect:
    keys = {"_".join(words(header)) for header in sample}

    def has(name: str) -> bool:
        if "~" in name:
            pattern, _, text = name.partition("~")
            cells = (cell for key in matching(pattern, sample) for cell in sample[key])
            return any(text in (cell or "") for cell in cells)
        if not name.endswith("!"):
            return name in keys or (not name.isidentifier() and bool(matching(name, sample)))
        return any(not all(map(is_missing, sample[key])) for key in matching(name[:-1], sample))

    fitting = (dialect for dialect in DIALECTS if all(map(has, dialect.requires.split())))
    return next(fitting, COMMON_NAMES)
