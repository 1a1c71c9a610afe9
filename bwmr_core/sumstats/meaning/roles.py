"""What a column can mean, and the names that commonly mean it. Declared once, as data."""

from typing import NamedTuple


class Role(NamedTuple):
    label: str
    # In order of preference, in lower case and without punctuation.
    aliases: tuple[str, ...]


def _role(label: str, aliases: str = "") -> Role:
    return Role(label, tuple(aliases.split()))


# Further columns that tell a table's traits apart, such as a tissue beside a gene.
TRAIT_PARTS = ("trait_2", "trait_3", "trait_4")
TRAIT_ROLES = ("trait", *TRAIT_PARTS, "trait_id")
ROLES = {
    "snp": _role(
        "SNP id",
        "rsid rsids snp rs rsnumber snpid snprsid dbsnp dbsnpid markername marker markerid "
        "variantid variant varid snpname leadsnp snps id name oldid chrpos",
    ),
    "variant": _role("Id that holds chromosome:position:ref:alt"),
    "locus": _role("Chromosome:position in one cell"),
    "other_locus": _role("Position in another genome build"),
    "other_snp": _role("rsID for rows whose id is none"),
    "chrom": _role("Chromosome", "chr chrom chromosome chrname chrid hg19chrc hg18chr snpchr"),
    "pos": _role(
        "Position",
        "pos bp position basepairlocation basepair bppos chrposition posb37 posb38 poshg19 "
        "poshg38 bphg19 bphg38 positionhg19 positionhg38 positionb37 positionb38 positionbp "
        "snppos chromstart",
    ),
    "effect_allele": _role(
        "Effect allele",
        "effectallele ea effallele effectalleleea alleleeffect testedallele testallele "
        "codedallele riskallele assessedallele incallele",
    ),
    "other_allele": _role(
        "Other allele",
        "otherallele nea oa noneffectallele otheralleleoa noneffallele alleleother noncodedallele "
        "nonriskallele nontestedallele baselineallele decallele omitted",
    ),
    "ref": _role(
        "One of two alleles, if not the effect allele",
        "ref a2 allele2 allele0 a0 referenceallele refallele majorallele",
    ),
    "alt": _role(
        "The second of two alleles",
        "alt a1 allele1 alternateallele alternativeallele altallele minorallele",
    ),
    "beta": _role(
        "Effect (beta)",
        "beta b effect effectsize es logor lnor logodds logoddsratio loghr estimate betahat slope "
        "effects betacoefficient coefficient coef stdbeta beta95ci",
    ),
    "odds_ratio": _role("Odds ratio", "or oddsratio or95ci oddsratio95ci"),
    "hazard_ratio": _role("Hazard ratio", "hr hazardratio hr95ci hazardratio95ci"),
    "se": _role(
        "Standard error",
        "se standarderror stderr sebeta betase stderror sterr logorse selogor selnor stderrlogor "
        "effectse slopese standarderrorse",
    ),
    "se_of_ratio": _role("Standard error of the ratio, not of its log"),
    "variance": _role("Squared standard error", "varbeta betavar betavariance"),
    "inverse_se": _role("1 / standard error"),
    "z": _role("Z-score", "z zscore zstat zvalue zstatistic tstat tvalue"),
    "ci_low": _role(
        "95% interval, lower end",
        "cilower l95 lci lowerci cilow lower95 lower95ci 95cilower ci95lower lci95 or95l orlower "
        "orlci orl95 lower",
    ),
    "ci_high": _role(
        "95% interval, upper end",
        "ciupper u95 uci upperci cihigh upper95 upper95ci 95ciupper ci95upper uci95 or95u orupper "
        "oruci oru95 upper",
    ),
    "ci": _role("95% interval in one cell", "95ci ci ci95 95confidenceinterval"),
    "p": _role("p-value", "p pvalue pval pvalues pvalnominal gwasp pwald"),
    "log10_p": _role(
        "log10 of p, with either sign",
        "neglog10pvalue neglog10p neglog10pval log10p mlogp lp logp mlog10p minuslog10p "
        "minuslog10pval minlog10pval log10pvalue log10pval pvalueneglog10 logpvalue logpval",
    ),
    "ln_p": _role("Natural log of p", "lnp lnpval lnpvalue"),
    "eaf": _role(
        "Effect-allele frequency",
        "eaf effectallelefrequency effectallelefreq eafreq effectallelefrequencyeaf effectaf "
        "freqeffectallele freqtestedallele codedallelefreq codedaf riskallelefrequency raf",
    ),
    "other_frequency": _role("Other allele's frequency", "otherallelefrequency neaf"),
    "maf": _role("Minor-allele frequency", "maf minoraf impmaf minorallelefrequency"),
    "allele_count": _role("Effect-allele count"),
    "n": _role(
        "Sample size",
        "n samplesize ntotal totaln totalsamplesize nsamples nmiss obsct nobs nrsamples "
        "ncompletesamples ss neff",
    ),
    "n_cases": _role("Number of cases", "ncase ncases nca ncas numcases casesn casen"),
    "n_controls": _role(
        "Number of controls",
        "ncontrol ncontrols nctrl nctrls nco ncon numcontrols controlsn controln",
    ),
    "test": _role("Test (only ADD rows are used)"),
    "keep": _role("Keep flag", "mrkeep"),
    "keep_pair": _role("Keep flag of the pair"),
    "flag": _role(
        "The study's flag on unreliable rows",
        "lowconfidencevariant lowconfidence errcode converge converged",
    ),
    "trait": _role(
        "Trait or gene of the row",
        "trait phenotype traitname pheno phenotypeid moleculartraitid geneid prot protein "
        "metabolite gencodeid",
    ),
    **{role: _role(f"Tissue, study or the like ({role[-1]})") for role in TRAIT_PARTS},
    "trait_id": _role(
        "Study or population", "traitid studyid gwasid studyaccession population ancestry"
    ),
    "units": _role("Units", "units unit"),
}

EFFECT_ROLES = ("beta", "odds_ratio", "hazard_ratio")
P_ROLES = ("p", "log10_p", "ln_p")
SE_ROLES = ("se", "se_of_ratio", "variance", "inverse_se")
FREQUENCY_ROLES = ("eaf", "other_frequency", "allele_count")
ALLELE_ROLES = ("effect_allele", "other_allele", "ref", "alt")
# In a paired table, the only roles that an unlabelled column can play for both traits.
SHARED_ROLES = ("snp", "chrom", "pos", *ALLELE_ROLES, "eaf", "keep")
# Pairs of roles that one cell can hold, as in "0.04 (0.01)" and "A/G".
ONE_CELL = (
    {"effect_allele", "other_allele"},
    {"ref", "alt"},
    *({effect, second} for effect in EFFECT_ROLES for second in ("se", "ci")),
)


def rivals_of(role: str) -> tuple[str, ...]:
    """It, and the roles that say the same in other ways: choosing one rules out the others."""
    groups = (EFFECT_ROLES, P_ROLES, SE_ROLES, FREQUENCY_ROLES)
    return next((group for group in groups if role in group), (role,))
