"""Simulated whole-genome files and a panel, shaped like real ones, and timing whole processes."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from isal import igzip
from scipy.special import ndtr

from benchmarks.harness import ROOT, Cost

ROWS = 8_000_000
_ROWS_AT_A_TIME = 500_000
_SPACING = 360
# A small process of its own, because a child starts out with its parent's peak memory.
_STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print("\\f", time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_TABS = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")


def variants(index: np.ndarray, total: int = ROWS) -> dict[str, object]:
    """In order of position, with rsIDs in no order, and a few indels and palindromes."""
    random, per_chromosome = np.random.default_rng(int(index[0])), -(-total // 22)
    spacing = _SPACING * ROWS // total if total > 2 * ROWS else _SPACING
    pair = random.choice(8, len(index), p=[0.2] * 4 + [0.07] * 2 + [0.03] * 2)
    numbers = pa.array(index * 48_271 % 799_999_999 + 1).cast(pa.string())
    return {
        "SNP": pc.binary_join_element_wise("rs", numbers, ""),
        "chr": index // per_chromosome + 1,
        "pos": index % per_chromosome * spacing + random.integers(1, spacing, len(index)),
        "effect_allele": pa.array(["A", "C", "G", "T", "A", "C", "AT", "G"]).take(pair),
        "other_allele": pa.array(["G", "T", "A", "C", "T", "G", "A", "GTC"]).take(pair),
        "eaf": random.uniform(0.01, 0.99, len(index)).round(4),
    }


def write_genome(
    path: Path, *, locus_snps: int, slope: float, seed: int, loci: int = 400, rows: int = ROWS
) -> Path:
    """About two thirds of each locus's SNPs are significant at a slope of 1."""
    with igzip.open(path, "wb") as stream:
        for start in range(0, rows, _ROWS_AT_A_TIME):
            index = np.arange(start, start + _ROWS_AT_A_TIME)
            columns, random = variants(index, rows), np.random.default_rng([seed, start])
            truth = np.random.default_rng(start + 1).uniform(2.4, 11.6, len(index))
            truth *= (index % (rows // loci) < locus_snps) * (-1) ** (index // (rows // loci))
            se = (2 * columns["eaf"] * (1 - columns["eaf"]) * 300_000) ** -0.5
            z = slope * truth + random.standard_normal(len(index))
            columns |= {"beta": (z * se).round(6), "se": se.round(6)}
            columns["p"] = (2 * ndtr(-np.abs(z))).clip(1e-37).astype(np.float32)
            columns["n"] = random.integers(300_000, 340_000, len(index))
            if not start:
                stream.write(("\t".join(columns) + "\n").encode())
            pyarrow.csv.write_csv(pa.table(columns), stream, _TABS)
    return path


def write_panel(prefix: Path, total: int, people: int = 503) -> Path:
    """Blocks of 100 variants share four haplotypes, as real blocks of LD roughly do."""
    prefix.with_suffix(".fam").write_text("".join(f"f{n} p{n} 0 0 0 -9\n" for n in range(people)))
    random, padded = np.random.default_rng(1), -(-people // 4) * 4
    # Each row has a block's genotypes at a SNP that sits on one of 14 sets of its haplotypes.
    haplotypes = random.integers(4, size=(2_000, 1, 2, padded))
    copies = (np.arange(1, 15)[:, None, None] >> haplotypes & 1).sum(axis=2)
    codes = np.array([3, 2, 0], np.uint8)[copies].reshape(2_000, 14, -1, 4)
    packed = (codes << np.array([0, 2, 4, 6], np.uint8)).sum(axis=3, dtype=np.uint8)
    with prefix.with_suffix(".bed").open("wb") as bed, prefix.with_suffix(".bim").open("wb") as bim:
        bed.write(b"\x6c\x1b\x01")
        for start in range(0, total, _ROWS_AT_A_TIME):
            index = np.arange(start, start + _ROWS_AT_A_TIME)
            bed.write(packed[index // 100 % 2_000, random.integers(14, size=len(index))].tobytes())
            known = variants(index, total) | {"cm": 0 * index}
            names = ("chr", "SNP", "cm", "pos", "effect_allele", "other_allele")
            pyarrow.csv.write_csv(pa.table({name: known[name] for name in names}), bim, _TABS)
    return prefix


def process_cost(command: Sequence[object], cwd: Path = ROOT) -> Cost:
    """A whole process, from start to exit. Its result is what it printed. Linux only."""
    words = [sys.executable, "-S", "-c", _STOPWATCH, *map(str, command)]
    printed, _, figures = subprocess.check_output(words, text=True, cwd=cwd).rpartition("\f")
    taken, kilobytes = map(float, figures.split())
    return Cost(taken, kilobytes * 1024 / 1e6, printed)


def median_costs(commands: dict[str, Sequence[object]], rounds: int = 3) -> dict[str, Cost]:
    """The contenders take turns, so that a busy machine slows them alike."""
    runs = [[process_cost(command) for command in commands.values()] for _ in range(rounds)]
    return {
        name: Cost(*np.median([cost[:2] for cost in costs], axis=0), costs[0].result)
        for name, costs in zip(commands, zip(*runs, strict=True), strict=True)
    }
