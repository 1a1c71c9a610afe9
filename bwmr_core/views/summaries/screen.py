"""A screen, for reading."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from bwmr_core.analyses.screen.results import LEVEL, Screen
from bwmr_core.common.findings import GRADE_LABELS
from bwmr_core.common.wording import count, interval, number, p_value, series
from bwmr_core.methods.registry import METHODS
from bwmr_core.opengwas.service import Clumping
from bwmr_core.settings import SIDES, is_given
from bwmr_core.views import findings_in_prose as prose
from bwmr_core.views.summaries.summary import Section, Summary

if TYPE_CHECKING:
    import pandas as pd

    from bwmr_core.views.figures.gallery import Exhibit

MARKS = (
    "Black triangles pass the strict Bonferroni correction; white ones pass only a 5% false "
    "discovery rate (FDR). A ring marks a firm verdict, which holds when pleiotropy is allowed "
    "for, and a square any other. A cross marks a pair with a warning. Where the method has no "
    "answer, as with too few SNPs, a cell shows another's, such as the Wald ratio. A blank cell "
    "could not be analysed."
)
_STRONGEST_SHOWN, _DESCRIBED = 20, 5
_THRESHOLDS = {"p < 0.05": "p", "FDR 5%": "q_fdr", "Bonferroni 5%": "p_bonferroni"}


def discoveries(screen: Screen) -> list[dict[str, Any]]:
    return [
        {"Method": METHODS[method].label, "Pairs": len(part)}
        | {title: int((part[name] < LEVEL).sum()) for title, name in _THRESHOLDS.items()}
        for method, part in screen.table.groupby("method", sort=False)
    ]


def strongest(screen: Screen, most: int) -> list[dict[str, Any]]:
    """The pairs with the smallest p, each under its first method that has an answer."""
    rows = screen.table.drop_duplicates("pair").nsmallest(most, "log10_p")
    return [
        {"Exposure": row.exposure, "Outcome": row.outcome, "SNPs": row.n_snps}
        | {"Method": METHODS[row.method].label, "Estimate": number(row.beta), "SE": number(row.se)}
        | {"p": p_value(row.log10_p), "Bonferroni": "yes" if row.p_bonferroni < LEVEL else "no"}
        | {"Verdict": GRADE_LABELS.get(row.verdict, ""), "Warnings": "yes" if row.warnings else ""}
        for row in rows.itertuples()
    ]


def graded_text(screen: Screen, *, with_advice: bool = True) -> str:
    grades = Counter(verdict.grade for verdict in screen.verdicts)
    if not grades:
        return "No pair passes the 5% false discovery rate, so none is graded."
    tally = [
        f"{grades[key]:,} {label.lower()}" for key, label in GRADE_LABELS.items() if grades[key]
    ]
    text = (
        f"Verdicts on the {count(grades.total(), 'pair')} within a 5% false discovery rate by any "
        f"method: {series(tally)}."
    )
    codes = [each.code for judgement in screen.judgements for each in judgement.findings]
    if lone := codes.count("one_locus"):
        text += (
            f" For {lone:,} of them the evidence is one locus, where LD between two different "
            "variants could explain it."
        )
        text += " The One gene page, or bwmr region, tests that." if with_advice else ""
    return text


class ScreenSummary(Summary[Screen]):
    TABLES: ClassVar = {
        "screen": "Every pair's estimates, corrected p-values and verdict.",
        "not_analysed": "Pairs with no estimate, and methods that had no answer for a pair.",
        "warnings": "The warnings about whole files.",
    }

    def question(self) -> str:
        return f"Which of {count(len(self.result.pairs), 'pair')} deserve a closer look?"

    def numbers(self) -> list[str]:
        """Its verdicts stand in a table instead."""
        return []

    def remarks(self) -> list[str]:
        pairs = self.result.pairs
        failed, warned = sum(bool(p.reason) for p in pairs), sum(bool(p.cautions) for p in pairs)
        said = [f"{count(len(pairs), 'pair')}, of which {failed:,} could not be analysed."]
        if warned:
            said.append(f"There are warnings on {count(warned, 'pair')}, which screen.csv lists.")
        return [*said, graded_text(self.result)]

    def sections(self) -> Iterator[Section]:
        yield Section("By method", discoveries(self.result))
        yield Section("The strongest pairs", strongest(self.result, _STRONGEST_SHOWN))
        if reasons := list(dict.fromkeys(p.reason for p in self.result.pairs if p.reason)):
            yield Section("Not analysed", text=reasons[:_STRONGEST_SHOWN])

    def details(self) -> Iterator[Section]:
        verdicts = sorted(self.result.verdicts, key=lambda v: list(GRADE_LABELS).index(v.grade))
        rows = [
            {"Verdict": GRADE_LABELS[each.grade], "Pair": each.text, "Why": " ".join(each.reasons)}
            for each in verdicts
        ]
        yield from [Section("The graded pairs", rows)] if rows else ()

    def exhibits(self) -> list["Exhibit"]:
        from bwmr_core.views.figures import gallery, screen

        method = self.result.leading_method
        rows = self.result.rows_by(method)
        draw = partial(screen.heatmap, self.result, rows)
        drawn = [gallery.Exhibit("heatmap", f"Every pair, by {METHODS[method].label}", MARKS, draw)]
        if len(passing := rows[rows["p_bonferroni"] < LEVEL]):
            shown = min(len(passing), screen.MOST_IN_FOREST)
            about = (
                f"The strongest {shown} of {count(len(passing), 'pair')} that pass the Bonferroni "
                "correction."
            )
            drawn.append(
                gallery.Exhibit(
                    "forest",
                    "Significant pairs",
                    about,
                    partial(screen.significant_forest, passing),
                )
            )
        return drawn

    def traits(self) -> list[str]:
        sides = ({getattr(pair, side).name for pair in self.result.pairs} for side in SIDES)
        return [
            min(own) if len(own) == 1 else count(len(own), side)
            for own, side in zip(sides, SIDES, strict=True)
        ]

    def main_table(self) -> Section:
        return Section("The pairs with the smallest p.", strongest(self.result, _STRONGEST_SHOWN))

    def result_sentences(self) -> Iterator[str]:
        screen = self.result
        rows = screen.rows_by(screen.leading_method).sort_values("log10_p")
        passing = [int((rows[name] < LEVEL).sum()) for name in ("q_fdr", "p_bonferroni")]
        yield (
            f"Of {count(len(screen.pairs), 'pair')}, {len(rows):,} could be analysed. By "
            f"{METHODS[screen.leading_method].label}, {passing[0]:,} passed a false discovery rate "
            f"of 5%, and {passing[1]:,} the Bonferroni correction."
        )
        yield graded_text(screen, with_advice=False)
        for row in rows[rows["verdict"] != ""].head(_DESCRIBED).itertuples():
            numbers = f"estimate {number(row.beta)}, 95% CI {interval(row.ci_low, row.ci_high)}"
            judgement = screen.graded()[row.pair]
            yield (
                f"{judgement.verdict.text.removesuffix('.')} ({numbers}, p = "
                f"{p_value(row.log10_p)}, {count(row.n_snps, 'SNP')})."
            )
            yield from prose.doubts(judgement.findings)

    def table(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        if name == "screen":
            return self.result.table.drop(columns="pair")
        if name == "warnings":
            return pd.DataFrame({"warning": [each.text for each in self.result.cautions]})
        rows = [
            (pair.exposure.name, pair.outcome.name, pair.n_snps, method, reason)
            for pair in self.result.pairs
            for method, reason in ({"all": pair.reason} if pair.reason else pair.skipped).items()
        ]
        return pd.DataFrame(rows, columns=["exposure", "outcome", "n_snps", "method", "reason"])

    def references(self) -> list[str]:
        return list(dict.fromkeys(METHODS[key].reference for key in self.result.methods))

    def method_sentences(self) -> Iterator[str]:
        screen, cited = self.result, self.references()
        settings, tests = screen.settings, sum(pair.reason is None for pair in screen.pairs)
        named = [
            f"{METHODS[key].label} [{cited.index(METHODS[key].reference) + 1}]"
            for key in screen.methods
        ]
        ways = ", in both directions," if settings.both_directions else ""
        yield (
            f"We screened {count(len(screen.pairs), 'pair')} of traits{ways} by two-sample "
            f"Mendelian randomization, with {series(named)}."
        )
        if screen.provenance.studies:
            kb = settings.clump_kb if is_given(settings.clump_kb) else Clumping().kb
            yield (
                f"For its own studies, OpenGWAS selected SNPs at p < {settings.p_threshold:g}, and "
                f"clumped them at r² {settings.clump_r2:g} within {kb:,g} kb."
            )
        if settings.instruments != "list" and not all(
            f.study for f in screen.provenance.trait_files
        ):
            by = f"at r² {settings.clump_r2:g}" if screen.provenance.panel else "by distance"
            unless = (
                "Unless its file was a ready list, each"
                if settings.instruments == "auto"
                else "Each"
            )
            yield (
                f"{unless} exposure's SNPs with p < {settings.p_threshold:g} were clumped {by} "
                f"within {settings.clump_kb:,g} kb."
            )
        yield (
            f"P-values were corrected for {count(tests, 'test')} per method, by Bonferroni and by "
            "the false discovery rate. Pairs within a rate of 5% by any method were graded."
        )

    def limits(self) -> Iterator[str]:
        yield "A screen can miss a true effect, and mark a false one. Look at each hit by itself."
        yield "Population structure is not corrected, and a pathway that most SNPs share misleads."

    def operands(self, paths: Sequence[str]) -> list[str]:
        sides = [file.role for file in self.result.provenance.trait_files]
        start = sides.index("outcome")
        return ["--exposures", *paths[:start], "--outcomes", *paths[start:]]
