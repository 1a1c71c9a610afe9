"""`bwmr run` on two whole genomes beside polars and bare decompression, and on 79 SNPs."""

import compileall
import json
import sys
import tempfile
from pathlib import Path

from benchmarks.genomes import ROWS, median_costs, write_genome
from benchmarks.harness import ROOT, Scoreboard, in_fresh_process, seconds, write_files
from bwmr_core import Settings, analyse, read_sumstats
from bwmr_core.simulation.examples import Example
from bwmr_core.simulation.scenario import scenario
from bwmr_core.simulation.study import gwas_files

RUN = [sys.executable, "-m", "bwmr_core", "run"]
_LONG_ROWS = 30_000_000
_DECOMPRESS = """
import sys
from isal import igzip
for path in sys.argv[1:]:
    with igzip.open(path) as stream:
        while stream.read(1 << 22): pass
"""
_POLARS = """
import sys, polars as pl
exposure, outcome = (pl.scan_csv(path, separator="\\t") for path in sys.argv[1:])
print(len(exposure.filter(pl.col("p") < 5e-8).join(outcome, on="SNP").collect()))
"""
_CHANGES = {
    "a stricter threshold": {"p_threshold": 5e-9},
    "another window": {"clump_kb": 500},
    "another palindrome rule": {"palindromes": "drop"},
}


def changed_settings(exposure: Path, outcome: Path) -> dict[str, float]:
    """From the change to the new verdict."""
    files = read_sumstats(exposure), read_sumstats(outcome, side="outcome")
    assert analyse(*files).verdict
    return {
        name: seconds(lambda change=change: analyse(*files, Settings(**change)).verdict, 3)
        for name, change in _CHANGES.items()
    }


def whole_genomes(board: Scoreboard, files: list[Path], times: float, megabytes: float) -> None:
    costs = median_costs(
        {
            "decompression alone": [sys.executable, "-c", _DECOMPRESS, *files],
            "polars: read, filter and join": [sys.executable, "-c", _POLARS, *files],
            "bwmr run": [*RUN, *files, "--json"],
        }
    )
    _, polars, ours = costs.values()
    print(f"{int(polars.result):,} significant rows, {json.loads(ours.result)['n_snps']} SNPs")
    for name, cost in costs.items():
        board.show(f"  {name}", cost.seconds, "s")
        board.show("    peak memory", cost.megabytes, "MB", high=megabytes * (cost is ours))
    board.show("  against polars", ours.seconds / polars.seconds, "×", high=times)
    for name, taken in in_fresh_process(changed_settings, *files).result.items():
        board.show(f"  then {name}", taken, "s", high=1)


def genome_pair(folder: Path, locus_snps: int, rows: int = ROWS) -> list[Path]:
    return [
        write_genome(
            folder / f"{rows}-{seed}.gz", locus_snps=locus_snps, slope=slope, seed=seed, rows=rows
        )
        for seed, slope in enumerate((1, 0.15))
    ]


def in_proportion(board: Scoreboard, usual_files: list[Path], folder: Path) -> None:
    """Files as long as Pan-UKBB's, with the same loci."""
    long_files = genome_pair(folder, 150, _LONG_ROWS)
    commands = {"usual": [*RUN, *usual_files], "long": [*RUN, *long_files]}
    usual, long = median_costs(commands, rounds=1).values()
    board.show(f"bwmr run on {_LONG_ROWS:,} rows", long.seconds, "s")
    board.show("  peak memory", long.megabytes, "MB")
    per_row = long.seconds / _LONG_ROWS / (usual.seconds / ROWS)
    board.show(f"  time per row, against {ROWS:,} rows", per_row, "×", high=1.1)
    board.show("  memory, against those", long.megabytes / usual.megabytes, "×", high=1.25)


def few_snps(board: Scoreboard, folder: Path) -> None:
    study = Example("", scenario("gwas", beta=0.4, n_snps=79, share=0.03), 1).study()
    files = write_files(folder, gwas_files(study))
    imports = [sys.executable, "-c", "import numpy, pyarrow, scipy.special"]
    costs = median_costs({"imports": imports, "run": [*RUN, *files]}, rounds=9)
    board.show("Importing numpy, pyarrow and scipy.special", costs["imports"].seconds, "s")
    board.show("bwmr run on 79 SNPs", costs["run"].seconds, "s")
    board.show("  against that", costs["run"].seconds / costs["imports"].seconds, "×", high=2.5)


def main() -> None:
    # As pip leaves it. Otherwise, where Python may not keep bytecode, every run would compile.
    compileall.compile_dir(ROOT / "bwmr_core", quiet=1)
    board = Scoreboard()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        few_snps(board, folder)
        files = genome_pair(folder, 150)
        whole_genomes(board, files, times=1.1, megabytes=500)
        in_proportion(board, files, folder)
        whole_genomes(board, genome_pair(folder, 4_500), times=4, megabytes=1_200)
    board.finish()


if __name__ == "__main__":
    main()
