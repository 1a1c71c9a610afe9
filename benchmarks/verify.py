"""Statistical verification. Rewrites the tables and figures of docs/validation.md."""

import re
import sys
import zlib
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import verify_figures
from bwmr_core.methods.registry import BWMR_METHODS, METHODS, MULTI_SNP_METHODS
from bwmr_core.simulation.repeat import repeat
from bwmr_core.simulation.scenario import INDIVIDUAL, scenario

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "validation.md"
_PAPER_METHODS = ("bwmr", "egger", "raps", "gsmr")
_OUTLIERS = {
    "none": {"share": 0.0},
    "balanced": {"share": 0.15, "outliers": "balanced"},
    "one-sided": {"share": 0.15},
}
_HARD_CASES = {
    "None": ("gwas", {}),
    "15%, 4 to 8 SE out": ("gwas", {"share": 0.15}),
    "15%, 8 to 20 SE out": ("gwas", {"share": 0.15, "outlier_low": 8, "outlier_high": 20}),
    "15%, 3 to 5 SE out": ("gwas", {"share": 0.15, "outlier_low": 3, "outlier_high": 5}),
    "25%, 4 to 8 SE out": ("gwas", {"share": 0.25}),
    "40%, 4 to 8 SE out": ("gwas", {"share": 0.4}),
    "15%, 4 to 8 SE out, 400 SNPs": ("gwas", {"share": 0.15, "n_snps": 400}),
    "None, 10 SNPs": ("gwas", {"n_snps": 10}),
    "The paper's case 2": ("case2", {}),
    "The paper's case 3": ("case3", {}),
}
Job = tuple[dict[str, Any], str, dict[str, Any], int, tuple[str, ...]]


def run_job(job: Job) -> list[dict[str, Any]]:
    labels, name, settings, replicates, methods = job
    # Each setting has a seed of its own, so that their Monte Carlo errors are independent.
    seed = zlib.crc32(repr((name, sorted(settings.items()))).encode())
    results = repeat(scenario(name, **settings), replicates, methods, seed=seed)
    return [labels | {"method": key} | result.as_numbers() for key, result in results.items()]


def run_jobs(jobs: list[Job]) -> pd.DataFrame:
    with ProcessPoolExecutor() as pool:
        return pd.DataFrame([row for rows in pool.map(run_job, jobs) for row in rows])


def beside_the_paper() -> pd.DataFrame:
    paper = pd.read_csv(ROOT / "tests" / "data" / "paper_results.csv").fillna({"selection": ""})
    keys = ["scenario", "selection", "beta"]
    jobs = []
    for name, selection, beta in paper[keys].drop_duplicates().itertuples(index=False):
        settings = {"beta": beta} | ({"selection": selection} if selection else {})
        labels = dict(zip(keys, (name, selection, beta), strict=True))
        jobs.append((labels, name, settings, 1000, _PAPER_METHODS))
    both = run_jobs(jobs).merge(paper, on=[*keys, "method"], suffixes=("", "_paper"))
    scale = np.sqrt(1 / both["answered"] + 1 / both["replicates"])
    rejections = (
        both["rejection_rate"] * both["answered"]
        + both["rejection_rate_paper"] * both["replicates"]
    )
    rate = (rejections + 1) / (both["answered"] + both["replicates"] + 2)
    both["rate_gap"] = (both["rejection_rate"] - both["rejection_rate_paper"]) / (
        np.sqrt(rate * (1 - rate)) * scale
    )
    both["mean_gap"] = (both["mean_estimate"] - both["mean_estimate_paper"]) / (
        both["sd_estimate_paper"] * scale
    )
    return both


def paper_table(both: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (name, selection, method), part in both.groupby(["scenario", "selection", "method"]):
        null, effect = (part[part["beta"] == beta].iloc[0] for beta in (0, 0.3))
        rows.append(
            {
                "Scenario": f"{name} {selection.replace('_', ' ')}".strip(),
                "Method": METHODS[method].label,
                "False positives": f"{null.rejection_rate:.1%} / {null.rejection_rate_paper:.1%}",
                "Power at 0.3": f"{effect.rejection_rate:.0%} / {effect.rejection_rate_paper:.0%}",
                "Mean at 0.3": f"{effect.mean_estimate:.3f} / {effect.mean_estimate_paper:.3f}",
                "Largest gap": f"{part[['rate_gap', 'mean_gap']].abs().max(axis=None):.1f}",
            }
        )
    return pd.DataFrame(rows)


def genotype_table() -> pd.DataFrame:
    jobs = [
        (
            {"selection": selection, "level": level},
            "individual50",
            {"beta": 0.3, "selection": selection, "level": level},
            replicates,
            ("bwmr",),
        )
        for selection in ("separate_sample", "same_sample")
        for level, replicates in (("genotypes", 200), ("summary", 2000))
    ]
    return pd.DataFrame(
        {
            "Selected in": row.selection.replace("_", " "),
            "Drawn from": row.level,
            "Replicates": row.answered,
        }
        | {"Mean estimate": f"{row.mean_estimate:.3f} ± {row.mean_estimate_error:.3f}"}
        | {"Power": f"{row.rejection_rate:.0%} ± {row.rejection_rate_error:.0%}"}
        for row in run_jobs(jobs).itertuples()
    )


def at_gwas_scale() -> pd.DataFrame:
    quick = tuple(key for key in MULTI_SNP_METHODS if METHODS[key].fit_stack or key == "gsmr")
    slow = tuple(key for key in MULTI_SNP_METHODS if key not in quick)
    return run_jobs(
        [
            (
                {"outliers": kind, "n_snps": size, "beta": beta},
                "gwas",
                {"n_snps": size, "beta": beta} | _OUTLIERS[kind],
                *effort,
            )
            for size, kind, beta in product((400, 100, 25, 10), _OUTLIERS, (0.0, 0.15))
            for effort in ((2000, quick), (400, slow))
        ]
    )


def gwas_table(results: pd.DataFrame, kind: str) -> pd.DataFrame:
    indexed = results[results["outliers"] == kind].set_index(["method", "n_snps", "beta"])

    def cell(method: str, size: int) -> str:
        null, effect = (indexed.loc[method, size, beta] for beta in (0.0, 0.15))
        shares = (null.rejection_rate, effect.coverage, effect.rejection_rate)
        return " / ".join([*(f"{100 * share:.0f}" for share in shares), f"{effect.rmse:.3f}"])

    return pd.DataFrame(
        {"Method": METHODS[key].label}
        | {f"{size} SNPs": cell(key, size) for size in (10, 25, 100, 400)}
        for key in MULTI_SNP_METHODS
    )


def hard_cases() -> pd.DataFrame:
    jobs = [
        ({"case": case}, name, settings, 4000, BWMR_METHODS)
        for case, (name, settings) in _HARD_CASES.items()
    ]
    return run_jobs(jobs).set_index(["case", "method"])


def hard_table(results: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"Outliers": case}
        | {
            f"{title}, {model}": format(results.loc[(case, key), name], form)
            for title, name, form in (
                ("False positives", "rejection_rate", ".1%"),
                ("Error", "rmse", ".4f"),
            )
            for model, key in zip(("published", "unit-free"), BWMR_METHODS, strict=True)
        }
        for case in _HARD_CASES
    )


def targets(both: pd.DataFrame, hard: pd.DataFrame) -> pd.DataFrame:
    main = both[both["scenario"].str.startswith("case") & both["method"].isin(["bwmr", "egger"])]
    gap = main[["rate_gap", "mean_gap"]].abs().max(axis=None)
    rate = hard.loc[("15%, 4 to 8 SE out", "bwmr_unit_free"), "rejection_rate"]
    extra = hard.loc[("None", "bwmr_unit_free"), "rmse"] / hard.loc[("None", "bwmr"), "rmse"] - 1
    rows = [
        # Among 120 comparisons, chance alone passes 3.5 SE about one time in twenty.
        (
            "BWMR and Egger in the five cases: largest of 120 gaps",
            "3.5 SE",
            f"{gap:.1f} SE",
            gap <= 3.5,
        ),
        (
            "Unit-free BWMR: false positives with 15% one-sided outliers",
            "7%",
            f"{rate:.1%}",
            rate <= 0.07,
        ),
        ("Unit-free BWMR: extra error on clean data", "10%", f"{extra:.1%}", extra <= 0.1),
    ]
    table = pd.DataFrame(rows, columns=["Check", "At most", "Found", "Met"])
    return table.assign(Met=table["Met"].map({True: "yes", False: "no"}))


def write_table(name: str, table: pd.DataFrame) -> None:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.astype(str).to_numpy()]
    markdown = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    between_marks = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    text, found = between_marks.subn(rf"\g<1>{markdown}\g<2>", PAGE.read_text(encoding="utf-8"))
    assert found == 1, f"{PAGE.name} has no place for the table '{name}'"
    PAGE.write_text(text, encoding="utf-8")


def main() -> None:
    both, hard, gwas = beside_the_paper(), hard_cases(), at_gwas_scale()
    is_individual, checks = both["scenario"].isin(INDIVIDUAL), targets(both, hard)
    write_table("targets", checks)
    write_table("cases", paper_table(both[~is_individual]))
    write_table("individual", paper_table(both[is_individual]))
    write_table("genotypes", genotype_table())
    write_table("limits", hard_table(hard))
    for kind in _OUTLIERS:
        write_table(kind, gwas_table(gwas, kind))
    verify_figures.write(both[~is_individual], gwas, PAGE.parent / "images")
    print(checks.to_string(index=False))
    sys.exit(0 if (checks["Met"] == "yes").all() else 1)


if __name__ == "__main__":
    main()
