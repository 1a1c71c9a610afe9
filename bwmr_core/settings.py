"""Everything that a user can set about an analysis, each declared once.

Validation, flags, controls, the report's list and what a change invalidates all follow from that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Literal

from bwmr_core.common.errors import InputError, check_choice, check_range
from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import count, series
from bwmr_core.methods.method import OPTION_LIMITS, FitOptions
from bwmr_core.methods.registry import METHODS, MULTI_SNP_METHODS, checked_methods

SIDES = ("exposure", "outcome")
NAME_LENGTH = 200


class _Usual(float):
    """A default that holds only where it is needed, unlike the same number from the user."""

    __slots__ = ()


def usual(value: float) -> float:
    return _Usual(value)


def is_given(value: object) -> bool:
    return not isinstance(value, _Usual)


@dataclass(frozen=True)
class Setting:
    """A setting of the stage `choosing` decides which SNPs are kept, and so needs the GWAS files.

    With no `kinds`, every kind of analysis takes it. `section` is where its control stands, unless
    a page makes its own. `suggested` values are offered in a list, and `said` recalls it briefly.
    """

    default: Any
    label: str
    help: str
    stage: Literal["choosing", "fitting", "describing"] = "fitting"
    kinds: tuple[str, ...] = ()
    section: Literal["", "snps", "advanced"] = ""
    limits: tuple[float, float] | None = None
    choices: Mapping[str, str] | None = None
    suggested: tuple[float, ...] = ()
    said: str = ""

    def applies_to(self, kind: str) -> bool:
        return not self.kinds or kind in self.kinds

    def check(self, value: Any, owner: str = "") -> None:
        name = f"The {owner}{self.label[0].lower()}{self.label[1:]}"
        if self.choices:
            check_choice(name, value, self.choices)
        elif self.limits and (value is not None or self.default is not None):
            check_range(name, value, *self.limits, whole=isinstance(self.default, int))
        elif self.default == "" and not (isinstance(value, str) and len(value) <= NAME_LENGTH):
            raise InputError(f"{name} must be text of at most {NAME_LENGTH} characters.")

    def in_brief(self, value: Any) -> str:
        if isinstance(value, tuple) and set(value) >= set(MULTI_SNP_METHODS):
            return "cML too"
        if isinstance(value, tuple):
            return self.said.format(", ".join(value), snps=count(len(value), "SNP"))
        return self.said.format(self.choices[value].lower() if self.choices else value)


def _declared(default: Any, label: str, help_text: str, **more: Any) -> Any:
    return field(default=default, metadata={"setting": Setting(default, label, help_text, **more)})


def _declarations(owner: Any) -> dict[str, Setting]:
    return {each.name: each.metadata["setting"] for each in fields(owner)}


@dataclass(frozen=True, kw_only=True)
class Description:
    """What the user said about one trait."""

    name: str = _declared("", "Name", "What to call the trait.")
    units: str = _declared("", "Units", "Of its effects, such as SD or mmol/L.")
    scale: str = _declared(
        "auto",
        "Kind of trait",
        "Odds ratios are shown only for an outcome in log odds, as logistic models give. Linear "
        "models of a yes/no trait (BOLT-LMM, the Neale lab) do not give log odds, but can be "
        "converted with the numbers of cases and controls.",
        choices={
            "auto": "As the file shows",
            "linear": "A measurement",
            "log_odds": "Disease (yes/no): log odds, as is usual",
            "risk": "Disease (yes/no): linear model",
            "log_hazard": "Time to event: log hazard",
        },
    )
    cases: float | None = _declared(
        None, "Cases", "How many the study has, if the file does not say.", limits=(1, 10**10)
    )
    controls: float | None = _declared(
        None, "Controls", "How many the study has, if the file does not say.", limits=(1, 10**10)
    )
    prevalence: float | None = _declared(
        None,
        "Prevalence",
        "The share of the population with the trait, 0.1 unless given. For the Steiger test only.",
        limits=(1e-6, 0.999),
    )

    def __post_init__(self) -> None:
        for name, setting in TRAIT_SETTINGS.items():
            setting.check(getattr(self, name), "trait's ")


TRAIT_SETTINGS = _declarations(Description)


def _of_trait(part: str) -> Any:
    kinds = ("pair", "multivariable", "mediation", "region")
    setting = replace(TRAIT_SETTINGS[part], stage="describing", kinds=kinds)
    return field(default=setting.default, metadata={"setting": setting})


def _prior(name: str, default: float, affected: str) -> Any:
    return _declared(
        default,
        f"Prior {name}",
        f"For colocalisation: the chance that any one SNP affects {affected}.",
        kinds=("region",),
        section="advanced",
        limits=(1e-12, 0.1),
        suggested=(default / 10, default, default * 5, default * 10),
        said=f"prior {name} {{:g}}",
    )


def _standard_deviation() -> Any:
    return _declared(
        None,
        "Standard deviation",
        "Of the trait, in the units of its effects, for colocalisation. Without it, it is worked "
        "out from frequencies and sample sizes.",
        stage="describing",
        kinds=("region",),
        limits=(1e-12, 1e12),
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    """The defaults are the paper's. docs/reference.md explains each field.

    Names, units and scales describe the files as they are given, whatever `reverse` says. A
    threshold or window that is given holds for a list of SNPs too, so it never equals the default.
    """

    methods: Sequence[str] | None = _declared(
        None, "Methods", f"Any of {', '.join(METHODS)}.", kinds=("pair", "screen"), said="only {}"
    )
    instruments: str = _declared(
        "auto",
        "Which SNPs become instruments",
        "A short, well-spaced list is used whole. From a larger file, significant SNPs are "
        "selected and thinned to one per region.",
        stage="choosing",
        section="snps",
        choices={
            "auto": "Decide for me",
            "list": "Use every row",
            "select": "Select by p-value, then clump",
        },
        said="{}",
    )
    p_threshold: float = _declared(
        usual(5e-8),
        "p-value threshold",
        "One that you choose holds for a list too.",
        stage="choosing",
        section="snps",
        limits=(1e-300, 1),
        suggested=(5e-9, 5e-8, 5e-7, 5e-6, 1e-5, 1e-4, 1e-3),
        said="p below {:g}",
    )
    clump_kb: float = _declared(
        usual(1000),
        "Clumping window (kb)",
        "A SNP this close to a stronger one is dropped; with an LD panel, only if the two are "
        "correlated. A window that you give holds for a list too.",
        stage="choosing",
        section="snps",
        limits=(0, 1_000_000),
        said="clumping within {:,g} kb",
    )
    clump_r2: float = _declared(
        usual(0.001),
        "Clumping r²",
        "Needs an LD panel, or an exposure from OpenGWAS. SNPs that are more correlated than this "
        "are dropped.",
        stage="choosing",
        section="snps",
        limits=(0, 1),
        suggested=(0.001, 0.01, 0.1),
        said="clumping at r² {:g}",
    )
    palindromes: str = _declared(
        "infer",
        "Rule for A/T and C/G SNPs",
        "These read the same on both DNA strands, so only their frequency shows which allele is "
        "meant. Keep them only if both studies use one strand.",
        stage="choosing",
        section="snps",
        choices={
            "infer": "Orient by frequency",
            "keep": "Keep as they are",
            "drop": "Drop them all",
        },
        said="A/T and C/G SNPs: {}",
    )
    proxies: bool = _declared(
        False,
        "Use proxies",
        "Where the outcome lacks a listed SNP, use one with r² ≥ 0.8, from a panel or OpenGWAS.",
        stage="choosing",
        kinds=("pair",),
        said="proxies",
    )
    standardise: bool = _declared(
        False,
        "Standardise every trait",
        "Puts effects in standard deviations, as the BWMR paper does. It needs frequencies and "
        "sample sizes, and gives no odds ratios.",
        stage="choosing",
        section="snps",
        said="every trait standardised",
    )
    reverse: bool = _declared(
        False,
        "Swap exposure and outcome",
        "Tests the reverse effect, with instruments selected afresh.",
        stage="choosing",
        kinds=("pair", "region"),
        said="exposure and outcome swapped",
    )
    exclude: Sequence[str] = _declared(
        (),
        "Excluded SNPs",
        "SNPs to leave out, after clumping.",
        kinds=("pair", "multivariable", "mediation", "region"),
        said="{snps} excluded",
    )
    prior_a0: float = _declared(
        FitOptions.prior_a0,
        "Prior a₀",
        "BWMR expects about one outlier per a₀ SNPs. The paper uses 100.",
        kinds=("pair", "screen"),
        section="advanced",
        limits=OPTION_LIMITS["prior_a0"],
        said="prior a₀ {:g}",
    )
    tolerance: float = _declared(
        FitOptions.tolerance,
        "Convergence tolerance",
        "Published BWMR stops when its fit changes by less than this; the R package uses 1e-06. "
        "With weak SNPs, try a smaller value.",
        kinds=("pair", "screen"),
        section="advanced",
        limits=OPTION_LIMITS["tolerance"],
        suggested=(1e-12, 1e-9, 1e-6),
        said="tolerance {:g}",
    )
    seed: int = _declared(
        FitOptions.seed,
        "Seed",
        "For everything random. The same seed gives the same result.",
        kinds=("pair", "screen"),
        section="advanced",
        limits=OPTION_LIMITS["seed"],
        said="seed {}",
    )
    exposure_name: str = _of_trait("name")
    outcome_name: str = _of_trait("name")
    exposure_units: str = _of_trait("units")
    outcome_units: str = _of_trait("units")
    exposure_scale: str = _of_trait("scale")
    outcome_scale: str = _of_trait("scale")
    exposure_cases: float | None = _of_trait("cases")
    exposure_controls: float | None = _of_trait("controls")
    exposure_prevalence: float | None = _of_trait("prevalence")
    outcome_cases: float | None = _of_trait("cases")
    outcome_controls: float | None = _of_trait("controls")
    outcome_prevalence: float | None = _of_trait("prevalence")
    steiger_filter: bool = _declared(
        False,
        "Drop reversed SNPs (Steiger filter)",
        "SNPs that explain more of the outcome than of the exposure may act on the outcome first.",
        kinds=("pair", "screen", "region"),
        section="snps",
        said="the Steiger filter",
    )
    background_correlation: float | None = _declared(
        None,
        "Correlation of the two studies' errors",
        "0 if they share no participants. If they share all, it is the traits' own correlation. "
        "It is estimated from two whole genomes, unless you give it.",
        kinds=("pair",),
        limits=(-1, 1),
        said="background correlation {:g}",
    )
    exposure_correlation: float | None = _declared(
        None,
        "Correlation of the exposures' errors",
        "For exposures that were measured in the same people, the traits' own correlation. It "
        "holds for every two. It is estimated from whole genomes, unless you give it.",
        kinds=("multivariable", "mediation"),
        section="snps",
        limits=(-0.99, 0.99),
        said="exposures' correlation {:g}",
    )
    both_directions: bool = _declared(
        False,
        "Test both directions",
        "Also test each outcome as a cause of each exposure.",
        stage="choosing",
        kinds=("screen",),
        said="both directions",
    )
    gene: str = _declared(
        "", "Gene", "Its symbol or Ensembl id.", stage="choosing", kinds=("region",)
    )
    region: str = _declared(
        "", "Region", "CHR:START-END, in the exposure's build.", stage="choosing", kinds=("region",)
    )
    flank_kb: float = _declared(
        usual(100),
        "Flanks (kb)",
        "Added at each end. The default holds for a gene only.",
        stage="choosing",
        kinds=("region",),
        limits=(0, 5_000),
    )
    p1: float = _prior("p1", 1e-4, "the exposure alone")
    p2: float = _prior("p2", 1e-4, "the outcome alone")
    p12: float = _prior("p12", 1e-5, "both traits")
    exposure_sd: float | None = _standard_deviation()
    outcome_sd: float | None = _standard_deviation()

    def __post_init__(self) -> None:
        if self.methods is not None:
            object.__setattr__(self, "methods", checked_methods(_as_list(self.methods)))
        object.__setattr__(self, "exclude", tuple(dict.fromkeys(_as_list(self.exclude))))
        for name, value in changed(self).items():
            owner = f"{name.partition('_')[0]}'s " if SETTINGS[name].stage == "describing" else ""
            SETTINGS[name].check(value, owner)
        if self.gene and self.region:
            raise InputError("Name a gene or a region, not both.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and changed(self) == changed(other)

    def __hash__(self) -> int:
        return hash(tuple(changed(self).items()))


SETTINGS = _declarations(Settings)


def changed(settings: Settings | Description) -> dict[str, Any]:
    """The fields that the user has set, and that do not merely repeat a default."""
    declared = SETTINGS if isinstance(settings, Settings) else TRAIT_SETTINGS
    return {
        name: value
        for name, setting in declared.items()
        if is_given(value := getattr(settings, name))
        and (value != setting.default or not is_given(setting.default))
    }


def only(settings: Settings, *stages: str) -> Settings:
    """With every other stage's settings at their defaults."""
    given = changed(settings)
    return Settings(**{name: given[name] for name in given if SETTINGS[name].stage in stages})


def description(settings: Settings, side: str) -> Description:
    return Description(**{part: getattr(settings, f"{side}_{part}") for part in TRAIT_SETTINGS})


def with_description(settings: Settings, side: str, said: Description) -> Settings:
    return replace(settings, **{f"{side}_{part}": value for part, value in asdict(said).items()})


def fit_options(settings: Settings) -> FitOptions:
    return FitOptions(settings.prior_a0, settings.tolerance, settings.seed)


def for_kind(settings: Settings, kind: str) -> tuple[Settings, list[Finding]]:
    """Without the settings that this kind does not take, each of which gets a finding."""
    idle = [name for name in changed(settings) if not SETTINGS[name].applies_to(kind)]
    findings = [
        Finding("unused_setting", f"The setting {name} is not used in this kind of analysis.")
        for name in idle
    ]
    return replace(settings, **{name: SETTINGS[name].default for name in idle}), findings


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_flags(text: str, about: Finding | InputError, kind: str) -> str:
    """A message as this kind's command says it: with those flags of its remedy that it has."""
    side, _, number = about.trait.partition(" ")
    flags = []
    for name in about.remedy:
        setting = SETTINGS.get(name) or SETTINGS.get(f"exposure_{name}")
        if setting and not setting.applies_to(kind):
            continue
        if name in (*SETTINGS, "ld_panel", "chain") or kind == "inspect":
            flags.append(flag_of(name))
        elif number:
            key = "column.ROLE" if name == "column" else name
            flags.append(f"--exposure-option {number}:{key}=VALUE")
        elif side in (*SIDES, "selection"):
            flags.append(flag_of(f"{side}_{name}"))
        elif not side:
            flags += (flag_of(f"{each}_{name}") for each in SIDES)
    return f"{text} See {series(flags)}." if flags else text


def _as_list(items: Sequence[str]) -> list[str]:
    return [items] if isinstance(items, str) else [str(item) for item in items]
