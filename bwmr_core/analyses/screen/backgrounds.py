"""The background correlation of a screen's graded pairs.

Which pairs those are is known only at the end, and a sample of every file would not fit in memory
until then. So their files, and only theirs, are read once more.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from bwmr_core.analyses.screen.plan import Plan
from bwmr_core.analyses.screen.results import PairResult, ScreenTrait
from bwmr_core.common.progress import Progress, in_shares, silent
from bwmr_core.genome.chain import Chain
from bwmr_core.instruments.background import backgrounds, rows_to_sample, wanted_for
from bwmr_core.instruments.prepared import Background
from bwmr_core.sumstats.candidates import find_candidates
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Wanted, look_up
from bwmr_core.sumstats.rows import Rows

# Each takes about 10 MB.
_SAMPLES_KEPT = 8
_NO_CANDIDATES = 1e-300
_ByPair = dict[int, tuple[Background, ...]]


def backgrounds_of(
    pairs: dict[int, PairResult],
    plan: Plan,
    chain: Chain | None,
    processes: int,
    progress: Progress,
) -> _ByPair:
    """By the pair's position, as each would get by itself."""
    traits = {
        trait.key: trait for pair in pairs.values() for trait in (pair.exposure, pair.outcome)
    }
    by_outcome = defaultdict(list)
    for at, pair in pairs.items():
        by_outcome[pair.outcome.key].append(at)

    def opened(trait: ScreenTrait, side: str) -> Sumstats:
        return Sumstats(plan.given[trait.file][0], side, trait.choices)

    @lru_cache(_SAMPLES_KEPT)
    def exposure_file(key: tuple[str | None, ...]) -> Sumstats:
        return opened(traits[key], "exposure")

    @lru_cache(_SAMPLES_KEPT)
    def sampled(file: Sumstats, size: int) -> Rows:
        rows = find_candidates(file, _NO_CANDIDATES, silent, keep_all=False, sampled=size).sample
        # A file and its passes refer to each other, and would be freed too late.
        file.passes.clear()
        return rows

    def sample_of(file: Sumstats, outcome: Sumstats) -> Wanted | None:
        return wanted_for(sampled(file, rows_to_sample([file, outcome])), chain)

    def work(groups: Sequence[list[int]], progress: Progress) -> _ByPair:
        found: _ByPair = {}
        for done, group in enumerate(groups):
            progress(done / len(groups), "Looking for shared participants in the graded pairs")
            outcome = opened(pairs[group[0]].outcome, "outcome")
            files = {at: exposure_file(pairs[at].exposure.key) for at in group}
            samples = {at: each for at in group if (each := sample_of(files[at], outcome))}
            if samples:
                parts = (part for each in samples.values() for part in each.parts)
                rows = look_up(outcome, Wanted(parts), silent)
                for at, sample in samples.items():
                    found[at] = backgrounds(sample, files[at], [rows], (0, 1), chain)
            outcome.passes.clear()
        return found

    shares = in_shares(work, list(by_outcome.values()), processes, progress)
    return {at: each for share in shares for at, each in share.items()}
