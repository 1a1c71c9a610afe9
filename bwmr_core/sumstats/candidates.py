"""Collecting the rows that could become instruments, without holding the rest."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from bwmr_core.common import limits
from bwmr_core.common.arrays import Flags, Floats, Ints
from bwmr_core.common.errors import InputError
from bwmr_core.common.lazy import cached
from bwmr_core.common.progress import Progress
from bwmr_core.sumstats.fetching import Request
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.lookup import Found, Wanted
from bwmr_core.sumstats.meaning.cells import Cells
from bwmr_core.sumstats.meaning.roles import P_ROLES
from bwmr_core.sumstats.meaning.statistics import implied_log10_p, stated_p
from bwmr_core.sumstats.rows import PROBLEM_CODES, Rows
from bwmr_core.sumstats.sampling import Sampler
from bwmr_core.sumstats.scanning import Collector, scan_traits
from bwmr_core.sumstats.text.blocks import Block
from bwmr_core.sumstats.text.columns import present

SHORT_LIST_ROWS = 1_000
LOOSER_THRESHOLDS = (5e-8, 5e-7, 5e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.05)
_LISTED_AT_A_TIME = 500
# A file with this many unusable rows is no short list, whatever remains.
_MOST_UNUSABLE_IN_A_LIST = 50_000


@dataclass(eq=False)
class Candidates(Collector):
    """Every usable row while there are few (`is_whole`), else those below the threshold."""

    threshold: float = 1.0
    keep_all: bool = False
    paired: bool = False
    # How many rows to sample for the background, whatever their p.
    sampled: int = 0
    is_whole: bool = True
    passed_over: int = 0
    passed_over_below: dict[float, int] = field(
        default_factory=lambda: dict.fromkeys(LOOSER_THRESHOLDS, 0)
    )

    @cached
    def usable_rows(self) -> int:
        return int((self.rows.problem == 0).sum()) + self.passed_over

    @property
    def filter_roles(self) -> tuple[str, ...]:
        has_p = self.file.columns.keys() & set(P_ROLES)
        if self.keep_all or not has_p:
            return ()
        return (*P_ROLES, self._sampler.role) if self.sampled else P_ROLES

    @property
    def request(self) -> Request:
        return Request(self.threshold)

    @cached
    def _sampler(self) -> Sampler:
        return Sampler(self.file, self.sampled)

    @property
    def held_aside(self) -> int:
        return min(self.sampled, self.total_rows)

    @property
    def sample(self) -> Rows:
        return self._sampler.rows

    def count_below(self, threshold: float) -> int:
        return int(passes(self.rows.log10_p, threshold).sum()) + self.passed_over_below[threshold]

    def add(self, block: Block) -> None:
        if self.sampled:
            self._sampler.add(block)
        start = 0
        while self.is_whole and start < len(block):
            step = _LISTED_AT_A_TIME + SHORT_LIST_ROWS * (not self.held)
            step = len(block) if self.keep_all else step
            self.hold(self.usable(block.take(slice(start, start + step))))
            start += step
            self._stop_listing_if_long()
        if start < len(block):
            promising = self._promising(block.take(slice(start, None)))
            if len(promising):
                self._hold_significant(self.usable(promising))

    def _stop_listing_if_long(self) -> None:
        if self.keep_all and self.held > limits.INSTRUMENTS:
            raise InputError(
                f"{self.file.name} lists more than the limit of {limits.INSTRUMENTS:,} "
                "instruments. Select them by p-value instead of using every row."
            )
        many_unusable = self.unusable_counts.total() > _MOST_UNUSABLE_IN_A_LIST
        if not (self.keep_all or self.file.fetching) and (
            self.held > SHORT_LIST_ROWS or many_unusable
        ):
            self.is_whole = False
            self._hold_significant(self.release())

    def usable(self, block: Block) -> Rows:
        rows = self.read(block)
        # A paired table's rows are judged once both of their halves are known.
        if self.paired:
            return rows
        problem = rows.problem.copy()
        if self.file.side == "selection":
            needs_only_p = rows.has("no_effect", "no_se", "only_z")
            problem[needs_only_p] = PROBLEM_CODES["no_p"] * np.isnan(rows.log10_p[needs_only_p])
        problem[(problem == 0) & (rows.locus == 0) & ~present(rows.snp)] = PROBLEM_CODES["no_id"]
        rows = replace(rows, problem=problem)
        self.reject_unusable(rows)
        return rows.where(problem == 0)

    def _hold_significant(self, rows: Rows) -> None:
        significant = passes(rows.log10_p, self.threshold)
        self._pass_over(rows.log10_p, ~significant)
        self.hold(rows.where(significant))
        if self.held > limits.CANDIDATES:
            raise InputError(
                f"More than the limit of {limits.CANDIDATES:,} rows of {self.file.name} have "
                f"p < {self.threshold:g}. Use a stricter threshold, and check the p-value column."
            )

    def _pass_over(self, log10_p: Floats, where: Flags) -> None:
        self.passed_over += int(np.count_nonzero(where))
        low = log10_p[where & passes(log10_p, LOOSER_THRESHOLDS[-1])]
        for threshold in LOOSER_THRESHOLDS:
            self.passed_over_below[threshold] += int(np.count_nonzero(passes(low, threshold)))

    def _promising(self, block: Block) -> Block:
        """Settle most rows by their p alone, so that their other columns are never parsed."""
        with np.errstate(all="ignore"):
            log10_p = stated_p(Cells(block, self.file.mapping))[1]
            if np.isnan(log10_p).all():
                block = block.with_all_columns()
                log10_p = implied_log10_p(Cells(block, self.file.mapping))
        hopeless = log10_p > np.log10(self.threshold) + 1e-6
        self._pass_over(log10_p, hopeless)
        return block.take(~hopeless)


def passes(log10_p: Floats, threshold: float) -> Flags:
    return log10_p < (np.log10(threshold) if threshold < 1 else np.inf)


def candidates_by_trait(
    file: Sumstats, threshold: float, progress: Progress, *, keep_all: bool, paired: bool = False
) -> dict[str, Candidates]:
    def new() -> Candidates:
        return Candidates(file, threshold=threshold, keep_all=keep_all, paired=paired)

    return scan_traits(file, new, progress, every_trait=True)


def find_candidates(
    file: Sumstats,
    threshold: float,
    progress: Progress,
    *,
    keep_all: bool,
    paired: bool = False,
    sampled: int = 0,
    collector: Callable[..., Candidates] = Candidates,
) -> Candidates:
    """The candidates of the file's one trait. An earlier pass serves if it kept enough."""
    earlier = file.passes.get("candidates")
    if (
        isinstance(earlier, Candidates)
        and earlier.paired == paired
        and sampled in (0, earlier.sampled)
        and (earlier.is_whole or (threshold <= earlier.threshold and not keep_all))
    ):
        return earlier
    new = partial(
        collector, file, threshold=threshold, keep_all=keep_all, paired=paired, sampled=sampled
    )
    (found,) = scan_traits(file, new, progress, every_trait=False).values()
    file.passes["candidates"] = found
    return found


@dataclass(eq=False)
class _Both(Candidates):
    wanted: Wanted = field(default_factory=Wanted)
    _new_lines: list[Ints] = field(default_factory=list)

    @cached
    def found(self) -> Found:
        return Found(self.file, self.trait, wanted=self.wanted)

    @property
    def filter_roles(self) -> tuple[str, ...]:
        own = super().filter_roles
        return own and (*own, *self.found.filter_roles)

    @property
    def request(self) -> Request:
        return Request(self.threshold, self.wanted.parts)

    def hold(self, rows: Rows) -> None:
        super().hold(rows)
        self._new_lines.append(rows.line)

    def add(self, block: Block) -> None:
        self._new_lines = [block.lines[:0]]
        super().add(block)
        self.found.add(block, also=np.isin(block.lines, np.concatenate(self._new_lines)))


def candidates_and_rows(
    file: Sumstats,
    threshold: float,
    wanted: Wanted,
    progress: Progress,
    *,
    keep_all: bool,
    sampled: int,
) -> Candidates:
    """Afterwards `look_up` for several exposures has the wanted rows and the candidates at hand."""
    earlier = file.passes.get("candidates")
    own = find_candidates(
        file,
        threshold,
        progress,
        keep_all=keep_all,
        sampled=sampled,
        collector=partial(_Both, wanted=wanted),
    )
    if isinstance(own, _Both) and own is not earlier:
        found = file.passes["several"] = own.found
        found.total_rows, found.wanted = own.total_rows, Wanted([*wanted.parts, own.rows.pick()])
    return own
