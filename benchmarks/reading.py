"""Ten million gzipped rows as exposure and as outcome, beside pandas and bare decompression."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from isal import igzip
from scipy.special import ndtr

from benchmarks.harness import Scoreboard, in_fresh_process
from bwmr_core import analyse

_ROWS_AT_A_TIME = 500_000


def genome_part(start: int, size: int, total: int) -> pa.Table:
    """Null SNPs, and every 100,000 rows a locus of 100 significant ones."""
    random, index = np.random.default_rng(start), np.arange(start, start + size)
    se = random.uniform(0.002, 0.02, size)
    z = random.standard_normal(size) + 9 * (index % 100_000 < 100)
    per_chromosome, pair = -(-total // 22), random.integers(4, size=size)
    columns = {
        "SNP": pc.binary_join_element_wise("rs", pa.array(index * 7 + 1).cast(pa.string()), ""),
        "chr": index // per_chromosome + 1,
        "pos": index % per_chromosome * 280 + 1,
        "effect_allele": pa.array(list("ACGT")).take(pair),
        "other_allele": pa.array(list("GTAC")).take(pair),
        "eaf": random.uniform(0.01, 0.99, size).round(4),
        "beta": (z * se).round(6),
        "se": se.round(6),
        "p": (2 * ndtr(-np.abs(z))).astype(np.float32),
        "n": random.integers(300_000, 340_000, size),
    }
    return pa.table(columns)


def write_genome(path: Path, rows: int) -> None:
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
    with igzip.open(path, "wb") as stream:
        stream.write(("\t".join(genome_part(0, 1, 1).column_names) + "\n").encode())
        for start in range(0, rows, _ROWS_AT_A_TIME):
            pyarrow.csv.write_csv(genome_part(start, _ROWS_AT_A_TIME, rows), stream, options)


def decompress(path: Path) -> None:
    with igzip.open(path) as stream:
        while stream.read(1 << 22):
            pass


def with_pandas(path: Path) -> None:
    pd.read_csv(path, sep="\t")


def instruments(exposure: Path, outcome: Path) -> int:
    """All that comes before the fit: both files, their checksums, matching and clumping."""
    return analyse(exposure, outcome).n_snps


def main() -> None:
    board = Scoreboard()
    with tempfile.TemporaryDirectory() as folder:
        genome, hits, top = (Path(folder) / name for name in ("all.gz", "hits.tsv", "top.tsv"))
        for rows in (2_500_000, 10_000_000):
            write_genome(genome, rows)
            parts = pd.read_csv(genome, sep="\t", chunksize=_ROWS_AT_A_TIME)
            significant = pd.concat(part[part["p"] < 5e-8] for part in parts)
            significant.to_csv(hits, sep="\t", index=False)
            significant[::100].to_csv(top, sep="\t", index=False)
            slow, is_full = in_fresh_process(with_pandas, genome), rows == 10_000_000
            board.show(
                f"{rows:,} rows, decompression alone",
                in_fresh_process(decompress, genome).seconds,
                "s",
            )
            board.show("  pandas.read_csv", slow.seconds, "s")
            board.show("  pandas.read_csv, peak memory", slow.megabytes, "MB")
            for role, files in (("exposure", (genome, hits)), ("outcome", (top, genome))):
                cost = in_fresh_process(instruments, *files)
                board.show(f"  as {role} ({cost.result} instruments)", cost.seconds, "s")
                board.show(
                    f"  as {role}, speed-up", slow.seconds / cost.seconds, "×", low=2.5 * is_full
                )
                board.show(f"  as {role}, peak memory", cost.megabytes, "MB", high=400)
    board.finish()


if __name__ == "__main__":
    main()
