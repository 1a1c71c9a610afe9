"""The words from which column names are built, in lower case and without accents."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Beside the aliases in roles.py. These suggest a role, which the values must confirm.
PHRASES = {
    "snp": _words("rsnum refsnp variante marqueur marcador"),
    "chrom": _words("chromosom cromosoma cromossomo chromosoom хромосома 染色体 염색체 contig"),
    "pos": _words("ps location coordinate posicion posicao posizione positie позиция 位置 위치"),
    "beta": _words(
        "eff effsize effekt effet efecto efeito effetto эффект бета 效应 効果 효과 est schatzer"
    ),
    "odds_ratio": _words("odds chancenverhaltnis 比值比 オッズ比"),
    "se": _words(
        "stderrs stder sderr sem serr standardfehler erreurtype erreurstandard errorestandar "
        "erropadrao errorestandard standaardfout ошибка 标准误 標準誤 표준오차"
    ),
    "p": _words("pvals pv pr pwert valeurp valorp valorep pwaarde p值 p値 p값"),
    "eaf": _words(
        "freq frq af frequency frequencies frequenz frequence frecuencia frequencia frequenza "
        "frequentie haufigkeit частота 频率 頻度 빈도 aaf caf taf faf"
    ),
    "n": _words(
        "samples subjects individuals ns neffective effectiven nmeta stichprobe 样本量 样本数"
    ),
    "n_cases": _words("cases"),
    "n_controls": _words("controls"),
    "ci": _words("conf confidence interval"),
}
# Found inside longer runs of letters too, as in "betabmi".
STEMS = _words(
    "frequency frequenz frequence frecuencia frequencia frequenza frequentie freq haufigkeit "
    "allele allel alelo beta effective effects effect effekt effsize pvalues pvalue pvals pval "
    "stderror stderr chromosome position hapmap 染色体 位置 效应 効果 효과 标准误 標準誤 频率 頻度 "
    "빈도 等位基因 アレル 其他 非 参考 风险 样本量"
)
# If a name has words of several roles, the first of these is what the column holds.
PRECEDENCE = (
    *("se", "variance", "log10_p", "ln_p", "p", "ci_low", "ci_high", "beta", "odds_ratio"),
    *("hazard_ratio", "z", "other_frequency", "maf", "eaf", "flag", "n_cases", "n_controls", "n"),
    *("effect_allele", "other_allele", "ci", "pos", "chrom", "snp"),
)
# These say little, so any other role's words go first.
WEAK_WORDS = _words(
    "b eff effect effects effekt effet efecto efeito effetto эффект 效应 効果 효과 est es ss lp "
    "pr pv cases controls lower upper id name"
)
FILLERS = _words("of the for per in value values val score stat statistic")
LOGGED = _words("log ln neg minus mlog nlog neglog")
# For each end, words that suffice, and letters that need "95" or "CI" beside them.
INTERVAL_ENDS = {
    "ci_low": (_words("lower lci lcl lb ll"), _words("l lo low min")),
    "ci_high": (_words("upper uci ucl ub ul"), _words("u h hi high up max")),
}
GROUPS = {
    "n_cases": _words("case cases cas"),
    "n_controls": _words("control controls ctrl ctrls con"),
}
_EFFECT = _words("beta effect size estimate est coef log ln or odds ratio")
_INTERVAL = _EFFECT | _words("95 ci conf confidence interval bound limit l lo low u h hi high up")
# Words that belong to the role, and so name no study or trait.
PART_OF = {
    "beta": _EFFECT | _words("hat 95 ci 值 量"),
    "odds_ratio": _words("95 ci ratio"),
    "hazard_ratio": _words("95 ci"),
    "se": _EFFECT | _words("hat 差"),
    "variance": _EFFECT,
    "log10_p": LOGGED | _words("10"),
    "ci_low": _INTERVAL | INTERVAL_ENDS["ci_low"][0],
    "ci_high": _INTERVAL | INTERVAL_ENDS["ci_high"][0],
    "ci": _INTERVAL,
    "eaf": _words("allele allel alelo"),
    "n_cases": GROUPS["n_cases"] | _words("n num number"),
    "n_controls": GROUPS["n_controls"] | _words("n num number"),
}
_OTHER_TESTS = _words(
    "het hetero heterogeneity hwe hw hardy q cochran cochrans fdr bonf bonferroni threshold thresh "
    "thr perm heidi steiger origin"
)
_OTHER_PLACES = _words(
    "gene probe protein prot tss start end stop region distance dist proxy lead index cpg"
)
_NOT_PEOPLE = _words(
    "studies study cohorts cohort miss missing mis snp snps het hom ref alt div half variants sets "
    "datasets protein cis conditional ma minor"
)
_NOT_FREQUENCIES = _words("min max sd diff delta")
# A word beside the role's that makes the column something else.
RULES_OUT = {
    **dict.fromkeys(("p", "log10_p", "ln_p"), _OTHER_TESTS),
    **dict.fromkeys(("chrom", "pos"), _OTHER_PLACES),
    **dict.fromkeys(("n", "n_cases", "n_controls"), _NOT_PEOPLE),
    **dict.fromkeys(("eaf", "maf", "other_frequency"), _NOT_FREQUENCIES),
    "beta": _words("direction dir sign shape abs absolute"),
}
# In order: "non_effect_allele" also holds "effect".
ALLELE_MARKS = {
    "other": _words(
        "other nea oa neaf oaf noneffect noneff nonrisk noncoded noncoding nontested nontest "
        "noteffect non baseline omitted dec decreasing lowering nra anderes andere autre otro "
        "outro altro nicht no nao другой 其他 非 その他の 非効果"
    ),
    "effect": _words(
        "effect eff ea eaf raf tested test coded coding risk assessed inc increasing raising "
        "counted ra effekt risiko effet efecto efeito effetto эффекта "
        "эффекторный 效应 风险 効果 효과"
    ),
    "alt": _words("alt alternate alternative var aaf"),
    "ref": _words("ref reference referenz referencia 参考"),
    "minor": _words("minor"),
    "major": _words("major"),
}
# An allele so named is the one that raises the trait, and the effects may count another.
RAISING = _words("risk risiko inc increasing raising 风险")
# The alleles and ids of some other variant than the row's own.
OTHER_VARIANT = _words("proxy target lead index sentinel ancestral top query")
REFERENCE_PANELS = _words("gnomad 1000 kg kgp hapmap topmed hrc ref reference panel exac geno")
WHOLE_SAMPLE = _words("all total overall mean avg average pooled combined meta study sample")
META_ANALYSIS = _words("meta all combined overall pooled total both joint metaanalysis")
SIDE_ANALYSES = _words("leave loo without excl random re")

TRAITS = _words(
    "trait traits phenotype phenotypes pheno phenocode protein proteins prot metabolite "
    "metabolites taxon taxa bac bacteria bacterium microbe microbiota microbiome genus species otu "
    "probe analyte cytokine biomarker assay aptamer seqid somamer cpg lipid disease endpoint "
    "exposures outcomes egene uniprot merkmal rasgo caractere 性状 表型 target targets probes "
    "probeid proteinid"
)
GENES = _words("gene genes symbol hgnc ensembl ensg gen")
# The same trait, measured elsewhere.
CONTEXTS = _words("tissue tissues cell celltype condition timepoint")
# These may also say only where a SNP was first found, so its having two effects must confirm them.
STUDIES = _words("study cohort dataset consortium source author pmid year sex stage analysis")
READABLE = _words("name label display description symbol target")
NAMING = READABLE | _words("id code full type set of publication")
# These describe a SNP, so their values do not divide a table into traits.
ANNOTATIONS = _words(
    "nearest near nearby closest mapped candidate reported locus loci region band cytoband "
    "consequence annotation annot anno annotate function func functional vep impact context "
    "location type class category novel known status direction dir dire sign strand orientation "
    "imputed imputation genotyped imp info filter qual model test method cis cistrans trans build "
    "units unit note notes comment comments remark proxy palindromic ambiguous remove keep origin "
    "source author pmid year path file chr chrom chromosome start end pos position "
    "distance tier pass flag significant replicated firth errcode extra format "
    "effects coding count n ref reference change aa"
)
