"""Reference data and small builders shared by the tests."""

import json
import os
from pathlib import Path

import pandas as pd
import pytest

from bwmr_core.methods.effects import Effects

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
REAL = Path(os.environ.get("BWMR_REAL_DATA", ROOT.parent / "shared" / "reference" / "real"))
needs_real_data = pytest.mark.skipif(
    not REAL.is_dir(), reason="needs third-party GWAS data, which is not part of this repository"
)

_REAL_PAIRS = "bmi_bmi bmi_chd bmi_sbp bmi_stroke cad_cad crp_cad ldl_cad ldl_dyslipidemia"
PAIRS = [pytest.param(path, id=path.stem) for path in sorted(DATA.glob("simulated/*.csv"))] + [
    pytest.param(REAL / "pairs" / f"{name}.csv", id=name, marks=needs_real_data)
    for name in _REAL_PAIRS.split()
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
