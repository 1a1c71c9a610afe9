"""The verdict on real pairs with an agreed answer. Rewrites its table in docs/validation.md.

python -m benchmarks.known_pairs FOLDER

The folder has one table for each pair, and an index.json that gives each file's `effect`: its true
sign, or 0.
"""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

from benchmarks.harness import Scoreboard, write_table
from bwmr_core import analyse


def findings(path: Path) -> dict[str, int]:
    """The sign of the effect that each rule finds, or 0."""
    analysis = analyse(path)
    verdict = analysis.verdict
    fits = (analysis.estimate(key) for key in ("ivw", "weighted_median"))
    ivw, median = (fit.direction if fit else 0 for fit in fits)
    return {
        "A firm verdict": verdict.direction * (verdict.grade == "firm"),
        "A firm or tentative verdict": verdict.direction * (verdict.grade in ("firm", "tentative")),
        "IVW": ivw,
        "Weighted median": median,
        "IVW and the median agree": ivw * (ivw == median),
    }


def main() -> None:
    folder = Path(sys.argv[1])
    index = json.loads((folder / "index.json").read_text())
    truth = pd.Series([pair["effect"] for pair in index.values()])
    with ProcessPoolExecutor() as pool:
        signs = pd.DataFrame(pool.map(findings, [folder / name for name in index]))
    is_null = truth == 0
    wrong, right = (signs[is_null] != 0).sum(), signs.eq(truth, axis=0)[~is_null].sum()
    table = {
        "Rule": signs.columns,
        f"Finds an effect in the {is_null.sum()} pairs with none": wrong,
        f"Finds the effect in the {(~is_null).sum()} with one": right,
    }
    write_table("known-pairs", pd.DataFrame(table))
    board = Scoreboard()
    board.show("Firm with no effect", wrong.iloc[0], "pairs", high=8)
    board.show("Firm with an effect", right.iloc[0], "pairs", low=49)
    board.finish()


if __name__ == "__main__":
    main()
