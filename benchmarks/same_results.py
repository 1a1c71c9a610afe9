"""Whether another checkout gives the same results and ledgers, on reference and messy inputs.

python -m benchmarks.same_results OTHER_CHECKOUT [FOLDER_OF_GWAS_FILES…]
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.harness import ROOT
from tests.messy import messy_case

MESSY_CASES = 600
_JUDGED = re.compile(r"[^:]*\.(verdict|warnings)")
_PROSE = ("reason", "warnings", "reasons", "text", "error")
# It runs in either checkout, so it uses only names that both have.
_RECORDER = """
import contextlib, dataclasses, io, json, sys
from bwmr_core import InputError, Settings, analyse, read_sumstats
from bwmr_core.cli import main

def outcome(case):
    if "command" in case:
        with contextlib.redirect_stdout(out := io.StringIO()), contextlib.redirect_stderr(out):
            status = main([*case["command"], "--json"])
        return {"error": out.getvalue()} if status else json.loads(out.getvalue())
    if "read" in case:
        file = read_sumstats(case["read"])
        return {"columns": file.columns, "warnings": file.warnings, "rows": file.rows(3000)}
    settings = Settings(methods=["bwmr", "ivw", "egger"], **case.pop("settings", {}))
    found = analyse(settings=settings, **case)
    return found.to_dict() | {
        "instruments": [dataclasses.asdict(snp) for snp in found.snps],
        "ledger": sorted(dataclasses.astuple(entry) for entry in found.dropped_snps),
    }

def attempt(case):
    try:
        return outcome(case)
    except InputError as error:
        return {"error": str(error)}

print(json.dumps([attempt(case) for case in json.load(open(sys.argv[1]))]))
"""


def reference_cases(folder: Path) -> Iterator[dict[str, Any]]:
    """Every file alone, as a paired table, and against its neighbour or itself."""
    others = (".json", ".md", ".bed", ".bim", ".fam", ".chain.gz")
    files = sorted(p for p in folder.rglob("*") if p.is_file() and not p.name.endswith(others))
    for file, neighbour in zip(files, [*files[1:], *files[:1]], strict=True):
        yield from ({"read": str(file)}, {"exposure": str(file)})
        yield from ({"exposure": str(file), "outcome": str(other)} for other in (file, neighbour))


def other_kinds(case: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A messy case's files through the other commands. Its selection study is a second exposure."""
    exposure, outcome, second = (case.get(key) for key in ("exposure", "outcome", "selection"))
    panel = ["--ld-panel", case["ld_panel"]] if case.get("ld_panel") else []
    if outcome and second:
        files = ["--exposures", exposure, second, "--outcome", outcome]
        yield {"command": ["multivariable", *files, *panel]}
    if outcome:
        yield {"command": ["screen", "--exposures", exposure, "--outcomes", outcome, *panel]}
        yield {"command": ["region", exposure, outcome, "--region", "1:1-9000000", *panel]}


def differences(old: Any, new: Any, path: str = "") -> Iterator[str]:
    """Keys that only the new result has are no difference, and sentences may be reworded."""
    if path.rpartition(".")[2] in _PROSE:
        yield from [f"{path}: {old} → {new}"] if bool(old) != bool(new) else []
    elif isinstance(old, dict) and isinstance(new, dict):
        if "error" in old.keys() ^ new.keys():
            yield f"{path}: {old.get('error', 'a result')} → {new.get('error', 'a result')}"
            return
        for key in old.keys() | (new.keys() if path.endswith("dropped") else set()):
            yield from differences(old.get(key), new.get(key), f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for at, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{at}]")
    elif isinstance(old, list) and isinstance(new, list):
        gone, come = ([x for x in a[:2000] if x not in b][:2] for a, b in ((old, new), (new, old)))
        yield f"{path}: {gone} → {come}"
    elif isinstance(old, float) and isinstance(new, float):
        # The mixture works in single precision.
        tolerance = 1e-4 if "mixture" in path or "pleiotropy" in path else 1e-7
        if not math.isclose(old, new, rel_tol=tolerance, abs_tol=1e-12):
            yield f"{path}: {old} → {new}"
    elif old != new:
        yield f"{path}: {old} → {new}"


def start(checkout: Path, cases: Path) -> subprocess.Popen[bytes]:
    with cases.with_suffix(f".{checkout.name}").open("wb") as output:
        return subprocess.Popen(
            [sys.executable, "-c", _RECORDER, cases], cwd=checkout, stdout=output
        )


def main() -> None:
    checkouts = [Path(sys.argv[1]).resolve(), ROOT]
    with tempfile.TemporaryDirectory() as folder:
        cases = [messy_case(seed, Path(folder)) for seed in range(MESSY_CASES)]
        cases += [other for case in cases[: MESSY_CASES // 3] for other in other_kinds(case)]
        cases += (case for name in sys.argv[2:] for case in reference_cases(Path(name).resolve()))
        listed = Path(folder) / "cases.json"
        listed.write_text(json.dumps(cases))
        assert not any(run.wait() for run in [start(checkout, listed) for checkout in checkouts])
        old, new = (json.loads(listed.with_suffix(f".{c.name}").read_bytes()) for c in checkouts)
    changed = regraded = 0
    for case, before, after in zip(cases, old, new, strict=True):
        if found := list(differences(before, after)):
            numbers = [line for line in found if not _JUDGED.match(line)]
            changed, regraded = changed + bool(numbers), regraded + (not numbers)
            print(case, *(f"  {line[:500]}" for line in (numbers or found)[:3]), sep="\n")
    print(f"Of {len(cases)} cases, {changed} differ in their numbers, ledger or refusal.")
    print(f"{regraded} more differ only in their verdict, or in whether there is a warning.")
    sys.exit(bool(changed))


if __name__ == "__main__":
    main()
