"""A block of text seen by role, with a record of what is wrong or odd in its rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bwmr_core.common.arrays import Flags, Floats
from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import count, examples, shorten
from bwmr_core.sumstats.meaning.floor import Floor
from bwmr_core.sumstats.meaning.mapping import ColumnMapping
from bwmr_core.sumstats.meaning.roles import EFFECT_ROLES
from bwmr_core.sumstats.rows import PROBLEM_CODES, unknown
from bwmr_core.sumstats.text.blocks import Block
from bwmr_core.sumstats.text.columns import Texts, no_texts, text_by_value
from bwmr_core.sumstats.text.numbers import cell_text, read_numbers

_HTP = "REGENIE --htp"
_SECOND_NUMBER = r"\d\**\s*(?:[(\[]|±|\+/-)\s*(?P<second>[^)\]*]*)"
_TWO_ALLELES = r"^[\s(\[]*(?P<first>[^/|>:,_]*)[/|>:,_](?P<second>[^)\]]*)"
_SHOWN = 3
_SHOULD_BE = {
    "p": "a p-value between 0 and 1",
    "log10_p": "a logged p-value",
    "ln_p": "a logged p-value",
    "eaf": "a frequency between 0 and 1",
    "other_frequency": "a frequency between 0 and 1",
    "pos": "a position",
    "n": "a sample size",
}


def _part(column: Texts, pattern: str, name: str) -> Texts:
    return pc.struct_field(pc.extract_regex(column, pattern), name)


class Cells:
    def __init__(self, block: Block, mapping: ColumnMapping) -> None:
        self.mapping, self.size = mapping, len(block)
        self.by_role = {
            role: block.columns[header]
            for role, header in mapping.columns.items()
            if header in block.columns
        }
        self._split_cells()
        if "other_snp" in self and "snp" in self:
            main, other = (
                pc.starts_with(self.by_role[r], "rs").fill_null(False) for r in ("snp", "other_snp")
            )
            self.by_role["snp"] = pc.if_else(
                pc.and_not(other, main), self.text("other_snp"), self.text("snp")
            )
        # By role, the cells that were filled but could not be used.
        self.ignored: dict[str, Flags] = {}
        self.problem = np.zeros(self.size, np.int8)
        self.detail = no_texts(self.size)

    def _split_cells(self) -> None:
        """Such as "−0.037 (0.003)" and "A/G", which two roles share."""
        headers, texts = self.mapping.columns, self.by_role
        if "se" in texts and headers["se"] == headers.get("beta") and self.mapping.dialect == _HTP:
            for role in ("beta", "se"):
                texts[role] = _part(
                    texts[role], rf"REGENIE_{role.upper()}=(?P<value>[^;]*)", "value"
                )
        elif "se" in texts and headers["se"] in map(headers.get, EFFECT_ROLES):
            texts["se"] = _part(texts["se"], _SECOND_NUMBER, "second")
        order = ("second", "first") if self.mapping.alleles.other_is_first else ("first", "second")
        for pair in (("effect_allele", "other_allele"), ("ref", "alt")):
            if pair[0] in texts and headers[pair[0]] == headers.get(pair[1]):
                for role, part in zip(pair, order, strict=True):
                    texts[role] = _part(texts[role], _TWO_ALLELES, part)

    def __contains__(self, role: str) -> bool:
        return role in self.by_role

    def text(self, role: str) -> Texts:
        return self.by_role[role] if role in self else no_texts(self.size)

    def optional(self, role: str, low: float, high: float, *, whole: bool = False) -> Floats:
        """A value that a row can do without."""
        if role not in self:
            return unknown(self.size)
        values = read_numbers(self.by_role[role], self.mapping.decimal_comma, whole=whole)
        is_sound = (values >= low) & (values <= high)
        if not is_sound.all():
            self.ignored[role] = ~is_sound & ~np.isnan(values)
        return np.where(is_sound, values, np.nan)

    def required(self, role: str, needed: Flags) -> Floats:
        """Where it is `needed`, an unreadable cell makes its row unusable."""
        if role not in self:
            return unknown(self.size)
        values = read_numbers(self.by_role[role], self.mapping.decimal_comma)
        unreadable = np.isinf(values)
        self.reject(unreadable & needed, "not_a_number", quoting=role)
        return np.where(unreadable, np.nan, values)

    def reject(self, where: Flags, problem: str, *, quoting: str | None = None) -> Flags:
        """Returns the rows that had no problem until now."""
        new = where & (self.problem == 0)
        self.problem[new] = PROBLEM_CODES[problem]
        if quoting and new.any():
            header = self.mapping.columns[quoting]
            cells = self.by_role[quoting].filter(new)
            self.explain(
                new, text_by_value(cells, lambda c: f"{header} is '{shorten(c or '', 20)}'")
            )
        return new

    def explain(self, where: Flags, details: Texts | list[str]) -> None:
        if len(details):
            self.detail = pc.replace_with_mask(self.detail, where, pa.array(details, pa.string()))


def first_known(values: Floats, *others: Floats) -> Floats:
    for other in others:
        if other.strides != (0,) or (other.size and not np.isnan(other[0])):
            values = np.where(np.isnan(values), other, values)
    return values


class Oddities:
    def __init__(self, mapping: ColumnMapping) -> None:
        self._mapping = mapping
        self.floor = Floor(mapping)
        self._ignored: Counter[str] = Counter()
        self._cases: defaultdict[str, list[str]] = defaultdict(list)
        self._labels: dict[str, dict[str, None]] = {header: {} for header in mapping.watched}

    def note(self, block: Block, cells: Cells, used: Flags) -> None:
        for role in cells.ignored.keys() & _SHOULD_BE.keys():
            at = np.flatnonzero(cells.ignored[role] & used)
            self._ignored[role] += len(at)
            for row in at[: _SHOWN - len(self._cases[role])].tolist():
                text = shorten(cells.text(role)[row].as_py(), 20)
                self._cases[role].append(f"'{text}' on line {block.lines[row]:,}")
        for header, labels in self._labels.items():
            if len(labels) <= _SHOWN:
                found = pc.unique(block.columns[header].filter(used))[: 2 * _SHOWN].to_pylist()
                labels |= dict.fromkeys(filter(None, map(cell_text, found)))

    def notes(self, besides: "Oddities | None" = None) -> Iterator[Finding]:
        """Leaves out the columns of which `besides` already tells."""
        for role, meaning in _SHOULD_BE.items():
            if (amount := self._ignored[role]) and not (besides and besides._ignored[role]):
                instead = (
                    "p is worked out from the effect" if "p-value" in meaning else "it is ignored"
                )
                yield Finding(
                    "ignored_cells",
                    f"'{self._mapping.columns[role]}' does not hold {meaning} in at least "
                    f"{count(amount, 'row')}, such as {', '.join(self._cases[role])}. There, "
                    f"{instead}. Correct these cells, or choose another column.",
                )
        if self.floor.text and not (besides and besides.floor.text):
            advice = "If the study gives standard errors or Z-scores, use those."
            yield Finding("floored_p", f"{self.floor.text}. {advice}")
        for header, labels in self._labels.items():
            if len(labels) > 1 and not (besides and len(besides._labels[header]) > 1):
                shown = examples([f"'{label}'" for label in labels][:_SHOWN])
                yield Finding(
                    "may_be_several_traits",
                    f"'{header}' may name several traits, such as {shown}, but all rows are "
                    "analysed as one trait. If it does, choose it as the trait column.",
                )
