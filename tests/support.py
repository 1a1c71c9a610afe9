"""Reference data and small builders shared by the tests."""

import io
import json
import os
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
import rdata
import xlwt

from bwmr_core import Settings, analyse, read_sumstats
from bwmr_core.analyses.screen.plan import make_plan
from bwmr_core.analyses.screen.run import run_screen
from bwmr_core.common.progress import silent
from bwmr_core.genome.panel import Maps
from bwmr_core.kinds import summary_of
from bwmr_core.methods.effects import Effects
from bwmr_core.simulation.examples import Example
from bwmr_core.simulation.scenario import scenario
from bwmr_core.simulation.study import gwas_files
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.sumstats.text.source import Source
from bwmr_core.views.report.repeating import commands

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
FAULTS = DATA / "faults"
REAL = Path(os.environ.get("BWMR_REAL_DATA", ROOT.parent / "shared" / "reference" / "real"))
needs_real_data = pytest.mark.skipif(
    not REAL.is_dir(), reason="needs third-party GWAS data, which is not part of this repository"
)

_REAL_PAIRS = "bmi_bmi bmi_chd bmi_sbp bmi_stroke cad_cad crp_cad ldl_cad ldl_dyslipidemia"
PAIRS = [pytest.param(path, id=path.stem) for path in sorted(DATA.glob("simulated/*.csv"))] + [
    pytest.param(REAL / "pairs" / f"{name}.csv", id=name, marks=needs_real_data)
    for name in _REAL_PAIRS.split()
]


def reference_cases(feature, *real_names):
    """Each is a function that gives a case of the R packages' answers, and its files' paths."""

    def load(folder, name):
        case = json.loads((folder / "expected.json").read_text())["cases"][name]
        return case, {role: folder / file for role, file in case["files"].items()}

    ours, theirs = (root / "follow_ups" / feature for root in (DATA, REAL))
    names = json.loads((ours / "expected.json").read_text())["cases"]
    return [pytest.param(partial(load, ours, name), id=name) for name in names] + [
        pytest.param(partial(load, theirs, name), id=name, marks=needs_real_data)
        for name in real_names
    ]


def load_pair(path):
    """The effects, the SNP ids and the answers of the R packages."""
    table = pd.read_csv(path)
    columns = ["beta_exposure", "se_exposure", "beta_outcome", "se_outcome"]
    effects = Effects(*(table[name].to_numpy() for name in columns))
    return effects, table["snp"].to_numpy(), json.loads(path.with_suffix(".json").read_text())


def simulated_pair(name):
    return load_pair(DATA / "simulated" / f"{name}.csv")[0]


def write(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def r_file(content, compression=None):
    """A dictionary makes a workspace (.RData), and anything else an .rds file."""
    with tempfile.TemporaryDirectory() as folder:
        writer = rdata.write_rda if isinstance(content, dict) else rdata.write_rds
        writer(Path(folder, "r"), _with_plain_text(content), compression=compression)
        return Path(folder, "r").read_bytes()


def _with_plain_text(content):
    """The writer does not know pandas's own type for text."""
    if isinstance(content, dict):
        return {name: _with_plain_text(value) for name, value in content.items()}
    if not isinstance(content, pd.DataFrame):
        return content
    table = content.astype({name: object for name in content if content[name].dtype == "str"})
    for name in table.select_dtypes("category"):
        table[name] = table[name].cat.set_categories(table[name].cat.categories.astype(object))
    index = table.index.astype(object) if table.index.dtype == "str" else table.index
    return table.set_axis(table.columns.astype(object), axis=1).set_axis(index)


def old_workbook(table):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Results")
    for at, row in enumerate([list(table), *table.to_numpy().tolist()]):
        for column, value in enumerate(row):
            sheet.write(at, column, value)
    book.save(stream)
    return stream.getvalue()


def study_tables(n_snps=30, seed=3, **settings):
    """A clean exposure and outcome table with rsIDs, 2.5 Mb apart."""
    chosen = scenario("gwas", **({"beta": 0.3, "n_snps": n_snps} | settings))
    files = gwas_files(Example("", chosen, seed).study())
    return [pd.read_csv(io.BytesIO(file.content.replace(b"sim", b"rs"))) for file in files]


def as_file(table, side="exposure", name=None, **choices):
    """A table, text or bytes, opened as an upload is."""
    content = table.to_csv(index=False) if isinstance(table, pd.DataFrame) else table
    content = content.encode() if isinstance(content, str) else content
    return Sumstats(Source(name or f"{side}.csv", content), side, Choices(**choices))


def analyse_tables(exposure, outcome=None, *, selection=None, ld_panel=None, **settings):
    return analyse(
        as_file(exposure),
        None if outcome is None else as_file(outcome, "outcome"),
        Settings(**settings),
        selection=None if selection is None else as_file(selection, "selection"),
        ld_panel=ld_panel,
    )


def snp_values(analysis):
    return [
        (snp.snp, snp.beta_exposure, snp.se_exposure, snp.beta_outcome, snp.se_outcome)
        for snp in analysis.snps
    ]


def paired_table(effects):
    columns = {"beta_exposure": effects.x, "se_exposure": effects.sx}
    columns |= {"beta_outcome": effects.y, "se_outcome": effects.sy}
    return pd.DataFrame({"snp": [f"rs{n + 1}" for n in range(effects.n_snps)], **columns})


def codes(found):
    """Of the findings of a result, a file, or a command's JSON."""
    if isinstance(found, dict):
        return [finding["code"] for finding in found["findings"]]
    return [finding.code for finding in found.findings]


def warned(found, code, *named):
    """Whether there is a finding with this code, which names these files, lines or values."""
    texts = (finding.text for finding in found.findings if finding.code == code)
    return any(all(name in text for name in named) for text in texts)


def may_be_misread(file):
    return any(finding.severity == "unclear" for finding in file.findings)


def methods_text(result):
    return summary_of(result).methods_paragraph()


def repeat_command(result):
    return next(iter(commands(summary_of(result)).values()))


def screen_of(exposures, outcomes, settings, selections=(), chain=None, progress=silent):
    sources = {"exposure": exposures, "outcome": outcomes, "selection": selections}
    return run_screen(make_plan(sources, settings, {}), settings, Maps(chain=chain), progress)


def fault(folder, *names, **settings):
    """The analysis of a folder's files. A name can come with the choices for its reading."""
    files = [
        read_sumstats(FAULTS / folder / name, side=side, **choices)
        for side, given in zip(("exposure", "outcome"), names, strict=False)
        for name, choices in [(given, {}) if isinstance(given, str) else given]
    ]
    options = {key: settings.pop(key) for key in ("ld_panel", "chain") if key in settings}
    settings = {"methods": ["bwmr", "ivw"]} | settings
    return analyse(*files, settings=Settings(**settings), **options)


def assert_ivw(analysis, n_snps, beta, se=None):
    fit = analysis.estimates["ivw"]
    assert (analysis.n_snps, fit.beta) == (n_snps, pytest.approx(beta, abs=1e-5))
    assert se is None or fit.se == pytest.approx(se, abs=1e-5)


def half_flipped(path):
    """The same results, with every other SNP counted by its other allele."""
    table = pd.read_csv(path)
    flipped = table.assign(effect_allele=table["other_allele"], other_allele=table["effect_allele"])
    return pd.concat([table[::2], flipped.assign(beta=-table["beta"], eaf=1 - table["eaf"])[1::2]])
