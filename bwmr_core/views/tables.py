"""An analysis as data frames at full precision, and as files in which text stays text."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from bwmr_core.analyses.pair import Analysis, Instrument
from bwmr_core.analyses.result import InstrumentAnalysis
from bwmr_core.common.distributions import normal_log10_p
from bwmr_core.common.wording import number, one_line
from bwmr_core.diagnostics.direction import DEFAULT_PREVALENCE
from bwmr_core.diagnostics.statistics import f_statistics
from bwmr_core.instruments.ledger import REASONS
from bwmr_core.instruments.prepared import Site
from bwmr_core.methods.registry import METHODS
from bwmr_core.settings import SIDES
from bwmr_core.sumstats.text.numbers import FORMULA_STARTS
from bwmr_core.views import sentences

_SMALLEST_P = 1e-200


def frame(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows)


def sites(analysis: InstrumentAnalysis) -> pd.DataFrame:
    table = pd.DataFrame(list(analysis.used.sites), columns=Site._fields).assign(snp=analysis.ids)
    shown = ["snp", "gene", "chrom", "pos", "effect_allele", "other_allele"]
    return table[shown].astype({"pos": "Int64"})


def estimates(analysis: Analysis) -> pd.DataFrame:
    rows = []
    for key in analysis.methods:
        row: dict[str, Any] = {"exposure": analysis.exposure.name, "outcome": analysis.outcome.name}
        row |= {"method": key, "label": METHODS[key].label}
        if fit := analysis.estimate(key):
            row |= sentences.with_ratios(fit, analysis.outcome)
        rows.append(row)
    table = pd.DataFrame(rows)
    table["skipped"] = list(map(analysis.skipped.get, analysis.methods))
    return table.astype({"n_snps": "Int64"}) if "n_snps" in table else table


def instruments(analysis: Analysis) -> pd.DataFrame:
    names = [field.name for field in fields(Instrument)]
    table = pd.DataFrame(map(attrgetter(*names), analysis.snps), columns=names)
    table.insert(1, "gene", table.pop("gene"))
    return table.astype({"pos": "Int64"})


def snps(analysis: Analysis) -> pd.DataFrame:
    effects, table = analysis.effects, instruments(analysis)
    table["ratio"], table["ratio_se"] = effects.single_snp_estimates()
    table["f_statistic"] = f_statistics(effects)
    for name, values in analysis.per_snp().items():
        table[name] = np.array(values, dtype=object if name == "direction" else float)
    return table.replace([np.inf, -np.inf], np.nan)


def outlier_calls(analysis: Analysis) -> pd.DataFrame:
    """The SNPs that any method calls an outlier, the most often called first."""
    calls = {
        METHODS[key].label: fit.outliers
        for key, fit in analysis.estimates.items()
        if fit.outliers is not None
    }
    table = pd.DataFrame(calls, index=pd.Index(analysis.labels, name="SNP"), dtype=bool)
    votes = table.sum(axis=1).sort_values(ascending=False, kind="stable")
    called = table.loc[votes.index[votes > 0]]
    return called.map(lambda is_outlier: "outlier" if is_outlier else "").reset_index()


def dropped(analysis: InstrumentAnalysis) -> pd.DataFrame:
    """SNP by SNP. Rows dropped in bulk from a large file share one line with their count."""
    rows = [(entry.snp, entry.reason, entry.detail, 1) for entry in analysis.dropped_snps]
    listed = pd.Series([row[1] for row in rows], dtype=object).value_counts()
    for key, total in analysis.dropped.items():
        if (rest := total - int(listed.get(key, 0))) > 0:
            rows.append(("(not listed singly)", key, "", rest))
    table = pd.DataFrame(rows, columns=["snp", "reason", "detail", "rows"])
    table.insert(2, "explanation", [REASONS[key].text for key in table["reason"]])
    return table


def snps_for_reading(analysis: Analysis) -> pd.DataFrame:
    """The lowest weights come first."""
    table = snps(analysis).sort_values(["weight_mixture", "weight"], kind="stable")
    shown = {"SNP": table["snp"], "Allele": table["effect_allele"].fillna("")}
    if analysis.has_genes:
        shown["Gene"] = table["gene"].fillna("")
    for side in SIDES:
        effects = zip(table[f"beta_{side}"], table[f"se_{side}"], strict=True)
        shown[f"{side.capitalize()} effect (SE)"] = [
            f"{number(b)} ({number(se)})" for b, se in effects
        ]
    for title, name in (("Weight", "weight"), ("Mixture weight", "weight_mixture")):
        shown[title] = ["" if pd.isna(value) else f"{value:.3f}" for value in table[name]]
    if table["direction"].notna().any():
        for side in SIDES:
            shown[f"R², {side}"] = [
                "" if pd.isna(r2) else f"{number(100 * r2, 2)}%" for r2 in table[f"r2_{side}"]
            ]
        shown["Direction"] = table["direction"].fillna("")
    return pd.DataFrame(shown)


def harmonised(analysis: Analysis) -> pd.DataFrame:
    """With TwoSampleMR's column names, ready for its mr() and its two direction tests."""
    table, directions = snps(analysis), analysis.directions
    columns: dict[str, Any] = {"SNP": table["snp"]}
    if analysis.has_genes:
        columns["nearest_gene"] = table["gene"]
    for side, measure, explained in zip(
        ("exposure", "outcome"), analysis.measures, directions[:2], strict=True
    ):
        z = measure.beta / measure.se
        sided = {
            "chr": table["chrom"],
            "pos": table["pos"],
            "effect_allele": table["effect_allele"],
            "other_allele": table["other_allele"],
            "beta": measure.beta,
            "se": measure.se,
            # TwoSampleMR drops a p of 0, and floors its own here.
            "pval": [max(10 ** normal_log10_p(value), _SMALLEST_P) for value in z],
            "pval_origin": "inferred",
            "eaf": table[f"eaf_{side}"],
            "samplesize": np.where(np.isnan(measure.n), 2 * explained.n, measure.n),
            "units": measure.trait.unit or None,
        }
        if measure.is_yes_no and measure.has_counts:
            sided |= {"ncase": measure.cases, "ncontrol": measure.controls}
            sided["prevalence"] = measure.prevalence or DEFAULT_PREVALENCE
        if np.isfinite(explained.r2).any():
            # Given these, TwoSampleMR uses them instead of working from p.
            sided |= {"r": np.sign(z) * np.sqrt(explained.r2), "rsq": explained.r2}
            sided["effective_n"] = explained.n
        columns |= {f"{name}.{side}": values for name, values in sided.items()}
        columns |= {side: measure.trait.name, f"id.{side}": side}
    return pd.DataFrame(columns | {"mr_keep": "TRUE"})


def csv_bytes(table: pd.DataFrame, *, missing: str = "") -> bytes:
    def guarded(cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        text = one_line(cell).strip()
        return f"'{text}" if text.startswith(FORMULA_STARTS) and text != "-" else text

    safe = table.copy()
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = safe[name].astype(object).map(guarded)
    return safe.to_csv(index=False, na_rep=missing, lineterminator="\n").encode(errors="replace")


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
