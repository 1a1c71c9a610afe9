"""The paper's 130 × 93 pairs from simulated files, beside the first release."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.genomes import process_cost
from benchmarks.harness import FIRST_RELEASE, ROOT, Scoreboard, write_files
from bwmr_core.common.progress import usable_cores
from bwmr_core.simulation.examples import screen_example


def main() -> None:
    board = Scoreboard()
    with tempfile.TemporaryDirectory() as name:
        folder, old = Path(name), Path(name) / "old"
        old.mkdir()
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
        exposures, outcomes = (
            write_files(folder, g) for g in screen_example(130, 93, snps_each=58)
        )
        command = [
            sys.executable,
            "-m",
            "bwmr_core",
            "screen",
            "--methods=bwmr,ivw,egger",
            "--json",
        ]
        command += ["--exposures", *exposures, "--outcomes", *outcomes]
        before, now = process_cost(command, old), process_cost(command)
    pairs, earlier = (json.loads(cost.result)["pairs"] for cost in (now, before))
    assert [pair["n_snps"] for pair in pairs] == [pair["n_snps"] for pair in earlier]
    graded = sum(pair["verdict"] is not None for pair in pairs)
    board.show(f"{len(pairs):,} pairs, {graded} of them graded", now.seconds, "s")
    board.show(
        "  peak memory of the largest process, times the processes",
        now.megabytes * usable_cores(),
        "MB",
        high=1000,
    )
    board.show(f"  commit {FIRST_RELEASE}, which grades none", before.seconds, "s")
    board.show("  speed-up", before.seconds / now.seconds, "×", low=4)
    board.finish()


if __name__ == "__main__":
    main()
