"""The papers that reports cite."""

BWMR = (
    "Zhao J, Ming J, Hu X, Chen G, Liu J, Yang C (2020). Bayesian weighted Mendelian randomization "
    "for causal inference based on summary statistics. Bioinformatics 36:1501–1508."
)
IVW = (
    "Burgess S, Butterworth A, Thompson SG (2013). Mendelian randomization analysis with multiple "
    "genetic variants using summarized data. Genetic Epidemiology 37:658–665."
)
EGGER = (
    "Bowden J, Davey Smith G, Burgess S (2015). Mendelian randomization with invalid instruments: "
    "effect estimation and bias detection through Egger regression. International Journal of "
    "Epidemiology 44:512–525."
)
WEIGHTED_MEDIAN = (
    "Bowden J, Davey Smith G, Haycock PC, Burgess S (2016). Consistent estimation in Mendelian "
    "randomization with some invalid instruments using a weighted median estimator. Genetic "
    "Epidemiology 40:304–314."
)
WEIGHTED_MODE = (
    "Hartwig FP, Davey Smith G, Bowden J (2017). Robust inference in summary data Mendelian "
    "randomization via the zero modal pleiotropy assumption. International Journal of Epidemiology "
    "46:1985–1998."
)
RAPS = (
    "Zhao Q, Wang J, Hemani G, Bowden J, Small DS (2020). Statistical inference in two-sample "
    "summary-data Mendelian randomization using robust adjusted profile score. Annals of "
    "Statistics 48:1742–1769."
)
GSMR = (
    "Zhu Z, Zheng Z, Zhang F, et al. (2018). Causal associations between risk factors and common "
    "diseases inferred from GWAS summary data. Nature Communications 9:224."
)
PRESSO = (
    "Verbanck M, Chen CY, Neale B, Do R (2018). Detection of widespread horizontal pleiotropy in "
    "causal relationships inferred from Mendelian randomization between complex traits and "
    "diseases. Nature Genetics 50:693–698."
)
WALD = (
    "Wald A (1940). The fitting of straight lines if both variables are subject to error. Annals "
    "of Mathematical Statistics 11:284–300."
)
CML = (
    "Xue H, Shen X, Pan W (2021). Constrained maximum likelihood-based Mendelian randomization "
    "robust to both correlated and uncorrelated pleiotropic effects. American Journal of Human "
    "Genetics 108:1251–1269."
)
CONMIX = (
    "Burgess S, Foley CN, Allara E, Staley JR, Howson JMM (2020). A robust and efficient method "
    "for Mendelian randomization with hundreds of genetic variants. Nature Communications 11:376."
)
DIVW = (
    "Ye T, Shao J, Kang H (2021). Debiased inverse-variance weighted estimator in two-sample "
    "summary-data Mendelian randomization. Annals of Statistics 49:2079–2100."
)
MV_IVW = (
    "Burgess S, Thompson SG (2015). Multivariable Mendelian randomization: the use of pleiotropic "
    "genetic variants to estimate causal effects. American Journal of Epidemiology 181:251–260."
)
MV_EGGER = (
    "Rees JMB, Wood AM, Burgess S (2017). Extending the MR-Egger method for multivariable "
    "Mendelian randomization to correct for both measured and unmeasured pleiotropy. Statistics in "
    "Medicine 36:4705–4718."
)
CONDITIONAL_F = (
    "Sanderson E, Davey Smith G, Windmeijer F, Bowden J (2019). An examination of multivariable "
    "Mendelian randomization in the single-sample and two-sample summary data settings. "
    "International Journal of Epidemiology 48:713–727."
)
CORRELATED_SNPS = (
    "Burgess S, Dudbridge F, Thompson SG (2016). Combining information on multiple instrumental "
    "variables in Mendelian randomization: comparison of allele score and summarized data methods. "
    "Statistics in Medicine 35:1880–1906."
)
COLOCALISATION = (
    "Giambartolomei C, Vukcevic D, Schadt EE, et al. (2014). Bayesian test for colocalisation "
    "between pairs of genetic association studies using summary statistics. PLoS Genetics "
    "10:e1004383."
)
TWEEDIE = (
    "Efron B (2011). Tweedie's formula and selection bias. Journal of the American Statistical "
    "Association 106:1602–1614."
)
