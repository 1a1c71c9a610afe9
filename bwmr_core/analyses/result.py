"""What every kind of analysis answers, and what those that rest on one set of SNPs share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Self

import numpy as np

from bwmr_core.analyses.saved_form import saved_bytes
from bwmr_core.common.arrays import Flags
from bwmr_core.common.errors import InputError
from bwmr_core.common.findings import Finding, Verdict
from bwmr_core.common.folders import write_folder
from bwmr_core.common.lazy import cached
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import count, examples
from bwmr_core.diagnostics.direction import Directions
from bwmr_core.diagnostics.verdict import Judgement
from bwmr_core.instruments.ledger import Dropped
from bwmr_core.instruments.measures import Measure, measured
from bwmr_core.instruments.prepared import Instruments, Provenance, Trait
from bwmr_core.instruments.preparing import Inputs, prepare
from bwmr_core.settings import Description, Settings, changed, description, with_flags
from bwmr_core.sumstats.ids import names_of


class Result(ABC):
    """A subclass is a frozen dataclass of plain data, which is also its saved form. Its fits are
    made when they are first asked for.
    """

    KIND: ClassVar[str]
    provenance: Provenance
    settings: Settings

    @classmethod
    def of(cls, inputs: Inputs, settings: Settings, progress: Progress = silent) -> Self:
        """From its traits' files."""
        raise NotImplementedError(f"A {cls.KIND} is not made from one set of traits.")

    @abstractmethod
    def _cautions(self) -> Iterable[Finding]: ...

    @abstractmethod
    def _judgements(self) -> Iterable[Judgement]: ...

    @abstractmethod
    def _answer(self) -> dict[str, Any]:
        """Its own part of `to_dict`."""

    @abstractmethod
    def check_values(self) -> dict[str, tuple[float, float]]:
        """The main estimates with their SEs, saved to notice if a reopened analysis differs."""

    @cached
    def cautions(self) -> tuple[Finding, ...]:
        """What is worth saying about the data, the settings and the fits, whatever the verdict."""
        return tuple(dict.fromkeys([*self.provenance.findings, *self._cautions()]))

    @cached
    def judgements(self) -> tuple[Judgement, ...]:
        return tuple(self._judgements())

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        return tuple(judgement.verdict for judgement in self.judgements)

    @property
    def findings(self) -> tuple[Finding, ...]:
        doubts = (finding for judgement in self.judgements for finding in judgement.findings)
        # A verdict may take a caution more gravely, which does not make it a second finding.
        return tuple({(each.code, each.text): each for each in (*self.cautions, *doubts)}.values())

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(with_flags(each.text, each, self.KIND) for each in self.cautions)

    @property
    def idle_settings(self) -> set[str]:
        """Those that played no part."""
        return set()

    def has(self, code: str) -> bool:
        return any(finding.code == code for finding in self.cautions)

    def noting(self, *findings: Finding) -> Self:
        provenance = replace(self.provenance, findings=(*findings, *self.provenance.findings))
        return replace(self, provenance=provenance) if findings else self  # type: ignore[type-var]

    def listed(self, findings: Iterable[Finding]) -> list[dict[str, str]]:
        return [
            {"code": f.code, "severity": f.severity, "text": with_flags(f.text, f, self.KIND)}
            for f in findings
        ]

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        shared = {"warnings": list(self.warnings), "findings": self.listed(self.findings)}
        return self._answer() | shared

    def to_bytes(self) -> bytes:
        grades = [verdict.grade for verdict in self.verdicts]
        return saved_bytes(self.KIND, self, self.check_values(), grades)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the file that `load` reopens, in place of any that is at `path`."""
        write_folder(Path(path).parent, {Path(path).name: self.to_bytes()}, overwrite=True)


def named(ids: Sequence[str], names: Iterable[str]) -> Flags:
    wanted = {name.lower() for name in names}
    return np.array([bool(wanted & names_of(snp)) for snp in ids], dtype=bool)


@dataclass(frozen=True, eq=False, repr=False)
class InstrumentAnalysis(Result):
    """Traits × SNPs, less those that the user excluded or filtered."""

    instruments: Instruments
    provenance: Provenance
    settings: Settings

    @classmethod
    def of(cls, inputs: Inputs, settings: Settings, progress: Progress = silent) -> Self:
        return cls(*prepare(inputs, settings, progress), settings)

    def __post_init__(self) -> None:
        if self._is_excluded.all():
            raise InputError("Every SNP is excluded. Put at least one back.", ("exclude",))
        if not len(self.measures[0].beta):
            raise InputError(
                "The Steiger filter leaves no SNP: each explains more of the outcome than of the "
                "exposure. Turn the filter off, and check that the files are the right way round."
            )

    def __repr__(self) -> str:
        names = ", ".join(repr(measure.trait.name) for measure in self.measures)
        return f"<{type(self).__name__} of {names}, {self.n_snps} SNPs>"

    def description(self, trait: Trait) -> Description:
        """What was said of this trait alone wins over what the settings say of its side."""
        of_side = description(self.settings, trait.role.partition(" ")[0])
        return replace(of_side, **own) if (own := changed(trait.said)) else of_side

    @cached
    def _all_measures(self) -> list[Measure]:
        return [
            measured(self.instruments, at, self.description(trait), self.settings.standardise)
            for at, trait in enumerate(self.instruments.traits)
        ]

    @cached
    def _is_excluded(self) -> Flags:
        if self.settings.exclude:
            return named(self.instruments.ids, self.settings.exclude)
        return np.zeros(len(self.instruments), dtype=bool)

    @cached
    def _is_filtered(self) -> Flags:
        if self.settings.steiger_filter:
            return Directions.of(*self._all_measures).backwards & ~self._is_excluded
        return np.zeros(len(self.instruments), dtype=bool)

    @cached
    def is_used(self) -> Flags:
        return ~(self._is_excluded | self._is_filtered)

    @cached
    def used(self) -> Instruments:
        allowed = self.instruments.without(self._is_filtered, "steiger_filter")
        return allowed.without(self._is_excluded[~self._is_filtered], "excluded")

    @cached
    def measures(self) -> list[Measure]:
        """Each trait at the SNPs in use, with the outcome last."""
        if self.is_used.all():
            return self._all_measures
        return [measure.take(self.is_used) for measure in self._all_measures]

    @property
    def outcome(self) -> Trait:
        return self.measures[-1].trait

    @property
    def n_snps(self) -> int:
        return len(self.used)

    @cached
    def ids(self) -> tuple[str, ...]:
        return tuple(self.used.ids)

    @cached
    def excluded(self) -> tuple[str, ...]:
        is_any = self._is_excluded.any()
        return tuple(compress(self.instruments.ids, self._is_excluded)) if is_any else ()

    @cached
    def filtered(self) -> tuple[str, ...]:
        """The SNPs that the Steiger filter removed."""
        is_any = self._is_filtered.any()
        return tuple(compress(self.instruments.ids, self._is_filtered)) if is_any else ()

    @property
    def dropped(self) -> Mapping[str, int]:
        return MappingProxyType(self.used.dropped)

    @property
    def dropped_snps(self) -> Sequence[Dropped]:
        return self.used.dropped_snps

    @property
    def idle_settings(self) -> set[str]:
        instruments = self.instruments
        is_served = bool(self.provenance.studies)
        applied = {
            "p_threshold": instruments.rule == "select" or instruments.thresholded or is_served,
            "clump_kb": instruments.clumping != "none",
            "clump_r2": instruments.clumping == "ld" or is_served,
            "palindromes": instruments.palindromes is not None,
            "proxies": instruments.rule == "list" or is_served,
        }
        return {name for name in applied if not applied[name]}

    def input_findings(self) -> Iterator[Finding]:
        """About the files, and what the user set that looks wrong or could not be applied."""
        for measure in self.measures:
            yield from measure.findings
        known = {name for snp in self.excluded for name in names_of(snp)}
        if unknown := [snp for snp in self.settings.exclude if snp.lower() not in known]:
            text = (
                "Not among the instruments, so excluding them changes nothing: "
                f"{examples(unknown)}."
            )
            yield Finding("unused_exclusions", text)
        if self.settings.steiger_filter and (
            untested := int((~Directions.of(*self.measures).known).sum())
        ):
            yield Finding(
                "unused_steiger_filter",
                f"The Steiger filter could not be applied to {count(untested, 'SNP')}, which it "
                "kept. Give each study's sample size, or a yes/no trait's cases and controls.",
            )
        yield from self.instruments.findings
