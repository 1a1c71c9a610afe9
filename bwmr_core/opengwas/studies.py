"""What OpenGWAS says about a study, finding one, and whether two suit each other."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from itertools import combinations
from typing import Any

from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import one_line, shorten

PREFIX = "opengwas:"
REFERENCE = (
    "Elsworth B, Lyon M, Alexander T, et al. (2020). The MRC IEU OpenGWAS data infrastructure. "
    "bioRxiv. doi:10.1101/2020.08.10.244293."
)
VALID_ID = re.compile(r"[\w.+-]{1,150}", re.ASCII)
_BLANKS = ("", "na", "n/a", "nan", "none", "null", "not reported")
_LONGEST_TEXT = 200
_LARGEST_COUNT = 10**10
_UK_BIOBANK = re.compile(r"(?i)\bUK ?Biobank|\bUKBB?\b|\bNeale lab|^met-d-")
# A word in the ancestry, and the 1000 Genomes population whose LD then serves.
_LD_POPULATIONS = {
    "european": "EUR",
    "east asian": "EAS",
    "south asian": "SAS",
    "african": "AFR",
    "hispanic": "AMR",
    "american": "AMR",
}


@dataclass(frozen=True, slots=True)
class Study:
    """Under the service's names for its fields. Part of the schema of saved analyses."""

    id: str
    trait: str = ""
    unit: str = ""
    population: str = ""
    sex: str = ""
    author: str = ""
    consortium: str = ""
    doi: str = ""
    sample_size: int | None = None
    ncase: int | None = None
    ncontrol: int | None = None
    nsnp: int | None = None
    year: int | None = None
    pmid: int | None = None
    # The day on which its results were fetched.
    retrieved: str = ""

    @property
    def name(self) -> str:
        return self.trait or self.id

    @property
    def counts(self) -> tuple[int, int] | None:
        """Cases and controls. One of them is enough beside the sample size."""
        controls = self.ncontrol or (self.sample_size or 0) - (self.ncase or 0)
        return (self.ncase, controls) if self.ncase and controls > 0 else None

    @property
    def effective_size(self) -> float:
        """Of a study of a measurement that is as powerful."""
        if self.counts:
            return math.prod(self.counts) / sum(self.counts) * 4
        return self.sample_size or 0

    @property
    def ld_population(self) -> str | None:
        named = self.population.lower()
        return next((code for word, code in _LD_POPULATIONS.items() if word in named), None)

    @property
    def credit(self) -> str:
        return " ".join(filter(None, [self.author or self.consortium, str(self.year or "")]))

    @property
    def about(self) -> str:
        """Such as "European, 184,305 people (60,801 cases), Nikpay 2015"."""
        people = f"{self.sample_size:,} people" if self.sample_size else "size not given"
        people += f" ({self.ncase:,} cases)" if self.ncase else ""
        sex = self.sex if self.sex in ("Males", "Females") else ""
        ancestry = self.population or "Ancestry not given"
        return ", ".join(filter(None, [ancestry, sex.lower(), people, self.credit]))

    @property
    def citation(self) -> str:
        parts = [self.credit, self.name, f"OpenGWAS {self.id}", self.pmid and f"PMID {self.pmid}"]
        parts += [self.doi and f"doi:{self.doi}", f"Retrieved on {self.retrieved}"]
        return ". ".join(str(part).rstrip(".") for part in parts if part) + "."


def study_of(record: object) -> Study | None:
    """Any field may be absent, blank or of another type than is documented."""
    if not isinstance(record, Mapping) or not VALID_ID.fullmatch(str(record.get("id") or "")):
        return None
    values: dict[str, Any] = {}
    for each in fields(Study)[:-1]:
        text = " ".join(one_line(str(record.get(each.name))).split())
        if text.lower() not in _BLANKS:
            is_count = each.default is None
            values[each.name] = _count(text) if is_count else shorten(text, _LONGEST_TEXT)
    return Study(**values) if "id" in values else None


def _count(text: str) -> int | None:
    try:
        return round(float(text)) if 1 <= float(text) <= _LARGEST_COUNT else None
    except ValueError:
        return None


def matching(studies: Iterable[Study], query: str) -> list[Study]:
    """Those with every word, the best-powered first. An id that is given in full goes on top."""
    words = query.casefold().replace(PREFIX, "").split()

    def has_words(study: Study) -> bool:
        parts = study.id, study.trait, study.population, study.author, study.consortium, study.year
        text = " ".join(str(part) for part in parts if part).casefold()
        return all(word in text for word in words)

    def rank(study: Study) -> tuple[bool, float, str]:
        return study.id.casefold() not in words, -study.effective_size, study.id

    return sorted(filter(has_words, studies), key=rank) if words else []


def about_signs(study_id: str) -> Iterator[Finding]:
    """The service's own source says that these came wrong from the VCF files."""
    if study_id.lower().startswith("ukb-e-"):
        yield Finding(
            "signs_in_doubt",
            "it is from OpenGWAS's ukb-e batch, whose effects have the wrong sign in some of the "
            "forms in which they are served, so the direction of any result is unknown. Use the "
            "same study's file from Pan-UK Biobank.",
            "unclear",
            brief="a study's signs are in doubt",
        )


def between_studies(studies: Sequence[Study]) -> Iterator[Finding]:
    for first, second in combinations(dict.fromkeys(studies), 2):
        both = f"{first.name} ({first.id}) and {second.name} ({second.id})"
        for code, what, own, other in (
            ("ancestries_differ", "ancestry", first.population, second.population),
            ("sexes_differ", "sex", first.sex.lower(), second.sex.lower()),
        ):
            if own and other and own.casefold() != other.casefold():
                yield Finding(
                    code,
                    f"{both} differ in {what}: {own} against {other}. MR assumes that the SNPs act "
                    "alike in both. Choose studies that match, if there are any.",
                )
        if all(_UK_BIOBANK.search(f"{s.id} {s.author} {s.consortium}") for s in (first, second)):
            yield Finding(
                "both_uk_biobank",
                f"{both} both come from UK Biobank, and so share most of their participants. That "
                "pulls the estimate towards the confounded association. Take one from another "
                "cohort if you can.",
            )
