"""What a file says about its study as a whole: its size, its scale and its genome build."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bwmr_core.sumstats.builds import BY_LENGTH_OF_CHROMOSOME_1, Build, named_in
from bwmr_core.sumstats.meaning.dialects import Dialect, matching
from bwmr_core.sumstats.meaning.evidence.contents import columns_of
from bwmr_core.sumstats.meaning.evidence.enough import HARDLY_ANY
from bwmr_core.sumstats.meaning.evidence.names import read_name
from bwmr_core.sumstats.meaning.headers import squashed
from bwmr_core.sumstats.meaning.roles import SE_ROLES
from bwmr_core.sumstats.text.numbers import is_missing
from bwmr_core.sumstats.text.table import Table

_BUILD_COLUMNS = ("build", "genomebuild", "assembly", "genomeassembly")
_LOG_ODDS = re.compile("logor|lnor|logodds")
_ROUNDING_OF_A_RATIO = 0.005
_TESTS = {"logistic": "log_odds", "cox": "log_hazard"}


class Study(NamedTuple):
    """Counts are 0 where unknown. Everyone in a study of a measurement counts as a control."""

    cases: float
    controls: float
    scale: str | None = None


def about_the_study(table: Table, dialect: Dialect) -> Study:
    if table.study is None:
        in_names = (matching(pattern, table.names).values() for pattern in dialect.counts_in)
        cases, controls = (float(sum(int(match[1]) for match in found)) for found in in_names)
        return Study(cases, controls)
    pattern = rf"^##(?:SAMPLE|trait)=<ID={re.escape(table.study)},.*"
    line = " ".join(re.findall(pattern, table.layout.preamble, re.MULTILINE))

    def total(group: str) -> float:
        return float(next(iter(re.findall(rf'Total{group}="?(\d{{1,12}})', line)), 0))

    test = re.search(r'\bTest="?(\w+)', line)
    controls = total("Controls") or max(0, total("Samples") - total("Cases"))
    return Study(total("Cases"), controls, _TESTS.get(test[1].lower()) if test else None)


def scale(
    dialect: Dialect, table: Table, columns: Mapping[str, str], recognised: Mapping[str, str]
) -> str:
    """Log odds only where the file shows it: linear models of yes/no traits give other betas."""
    filled = {role for role, key in columns.items() if not all(map(is_missing, table.sample[key]))}
    units = squashed(table.sample[columns["units"]][0] or "") if "units" in columns else ""
    for role, name in (("hazard_ratio", "log_hazard"), ("odds_ratio", "log_odds")):
        if role in filled and ("beta" not in filled or _beta_is_log_of(role, table, columns)):
            return name
    beta = columns.get("beta", "")
    is_misnamed = read_name(beta).role == "odds_ratio" and recognised.get("beta") == beta
    in_layout = "beta" in filled and matching(dialect.log_odds_if, table.names)
    if _LOG_ODDS.match(units) or _LOG_ODDS.search(squashed(beta)) or is_misnamed or in_layout:
        return "log_odds"
    return "linear" if columns.keys() & {"beta", *SE_ROLES} else "standardised"


def _beta_is_log_of(role: str, table: Table, columns: Mapping[str, str]) -> bool:
    """Some files put an odds ratio, converted by other means, beside a linear model's beta."""
    both = {name: table.sample[columns[name]] for name in ("beta", role)}
    betas, ratios = (column.numbers for column in columns_of(both, {}))
    known = np.isfinite(betas) & (ratios > 0)
    gaps = np.abs(np.log(ratios[known]) - betas[known]) - HARDLY_ANY * np.abs(betas[known])
    return not known.any() or bool(np.median(gaps) < _ROUNDING_OF_A_RATIO)


def _is_ukb_ppp(table: Table, columns: Mapping[str, str]) -> bool:
    """Its ids end so and are GRCh37's, beside a column of other positions."""
    ids = table.sample.get(columns.get("other_locus", ""), [None])
    return "pos" in columns and (ids[0] or "").endswith(":imp:v1")


def build(table: Table, dialect: Dialect, columns: Mapping[str, str]) -> Build | None:
    """Of the positions that are used. Evidence nearer to them goes first."""
    role = next((role for role in ("pos", "variant", "locus", "snp") if role in columns), None)
    if role is None:
        return None
    cells, preamble = table.sample[columns[role]], table.layout.preamble
    stated = (table.sample[h] for h in table.names if squashed(h) in _BUILD_COLUMNS)
    versions = " ".join(f"build {c}" for cells in stated for c in set(filter(None, cells)))
    lengths = re.findall(r"##contig=<ID=(?:chr)?1,[^>]*?length=(\d{9})\b", preamble)
    lines = re.findall(r"(?im)^.*(?:assembly|reference|build|genome).*$", preamble)
    for name, evidence in (
        (role != "snp" and named_in(columns[role]), f"the name '{columns[role]}'"),
        (named_in(" ".join(re.findall(r"_b3\d$", cells[0] or ""))), "its variant ids"),
        (named_in(versions), "its column of builds"),
        (lengths and BY_LENGTH_OF_CHROMOSOME_1.get(int(lengths[0])), "its header"),
        (named_in(" ".join(line[:500] for line in lines[:200])), "its header"),
        (dialect.build, "its layout"),
        (_is_ukb_ppp(table, columns) and "GRCh38", "its layout, which is UKB-PPP's"),
    ):
        if name:
            return Build(str(name), evidence)
    return None
