"""A file opened as a table of text: its columns, its first rows, and passes over all of them."""

import re
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing

from bwmr_core.common import limits
from bwmr_core.common.errors import ChoiceNeeded, InputError, Question
from bwmr_core.common.lazy import cached
from bwmr_core.common.progress import Progress
from bwmr_core.sumstats.text import vcf
from bwmr_core.sumstats.text.blocks import Block, parse_blocks, read_ahead
from bwmr_core.sumstats.text.containers import ALL_CHROMOSOMES, sheets
from bwmr_core.sumstats.text.converting import Piece
from bwmr_core.sumstats.text.decoding import text_pieces
from bwmr_core.sumstats.text.layout import IsKnown, Layout, find_layout
from bwmr_core.sumstats.text.source import Source

_HEAD_BYTES = 400_000
_SAMPLE_ROWS = 1_000
_USUAL_PACKING = 3
_SHEETS_TRIED = 50
_SLOW_TO_TRY_BYTES = 50 * 10**6
_SIDE_FILE = re.compile(r"(?i)read_?me|licen[cs]e|md5|\.(pdf|docx?|log|tbi|png)$")


class Table:
    """Opening reads only the head of the file. A small file is then held whole."""

    def __init__(
        self, source: Source, side: str, sheet: str | None, study: str | None, is_known: IsKnown
    ) -> None:
        self.source = source
        self.side = side
        self.questions: list[Question] = []
        parts = _sheets_with_tables(source, is_known)
        default = ALL_CHROMOSOMES if ALL_CHROMOSOMES in parts else None
        self.sheet = self._choose(
            "sheet", "data frame" if source.is_from_r else "sheet", parts, sheet or default
        )
        head, is_whole, self.layout = _read_head(source, self.sheet, is_known)
        self._whole_text = head if is_whole else None
        self._head_lines = max(1, sum(piece.data.count(b"\n") for piece in head))
        self._bytes_per_line = sum(len(piece.data) for piece in head) / self._head_lines
        studies = vcf.studies(self.layout)
        self.study = self._choose("study", "study column", studies, study) if studies else None
        self.names = vcf.names(self.layout) if studies else self.layout.names
        blocks = list(self._parse(_enough_for_a_sample(head, self.layout), self.names))
        if not any(map(len, blocks)):
            raise InputError(self._without_rows(blocks))
        self.first_rows = next(filter(len, blocks)).take(slice(_SAMPLE_ROWS))
        self.sample: dict[str, list[str | None]] = {
            name: column.to_pylist() for name, column in self.first_rows.columns.items()
        }

    @property
    def is_small(self) -> bool:
        return self._whole_text is not None

    @cached
    def estimated_rows(self) -> float:
        """Exact for a small file. Otherwise right within a factor of about two."""
        if self._whole_text:
            return self._head_lines
        with self.source.open() as stream:
            is_text = b"\0" not in stream.read(4_096)
        return self.source.size * (1 if is_text else _USUAL_PACKING) / self._bytes_per_line

    def blocks(
        self, wanted: Sequence[str], first: Sequence[str], progress: Progress
    ) -> Iterator[Block]:
        """One pass over the file, holding one block at a time."""
        if self._whole_text:
            yield from self._parse(self._whole_text, wanted)
            return
        # Unpacking, parsing and the caller's filtering overlap, each on a thread of its own.
        with (
            closing(read_ahead(text_pieces(self.source, self.sheet))) as pieces,
            closing(read_ahead(self._parse(pieces, wanted, first))) as blocks,
        ):
            for block in blocks:
                progress(block.share_done, f"Reading {self.source.name}")
                yield block

    def _parse(
        self, pieces: Iterable[Piece], wanted: Sequence[str], first: Sequence[str] = ()
    ) -> Generator[Block, None, None]:
        if self.study is None:
            yield from parse_blocks(self.source.name, pieces, self.layout, wanted, first)
            return
        stored = (vcf.stored_columns(names, self.study) for names in (wanted, first))
        for block in parse_blocks(self.source.name, pieces, self.layout, *stored):
            yield vcf.unpack(block, wanted, first, self.study)

    def _choose(
        self, field: str, noun: str, options: Sequence[str], chosen: str | None
    ) -> str | None:
        """The user's choice. Until it is made, the first option serves for the preview."""
        question = Question(field, noun, tuple(options), chosen)
        if chosen is not None and options and chosen not in options:
            raise ChoiceNeeded(self.source.name, self.side, question)
        if len(options) > 1:
            self.questions.append(question)
        return chosen if chosen in options else next(iter(options), None)

    def _without_rows(self, blocks: list[Block]) -> str:
        ragged = [row for block in blocks for row in block.ragged]
        if not ragged:
            return f"{self.source.name} has a header but no rows. Use a file with a row per SNP."
        line, cells = ragged[0]
        return (
            f"{self.source.name}: the header names {len(self.layout.names)} columns, but line "
            f"{line} has {len(cells)} values, and no row fits. Use one separator throughout, and "
            "put values that contain it in quotes."
        )


def _read_head(
    source: Source, sheet: str | None, is_known: IsKnown
) -> tuple[list[Piece], bool, Layout]:
    head: list[Piece] = []
    size = data_size = 0
    with closing(text_pieces(source, sheet)) as pieces:
        for piece in pieces:
            # The unterminated last line of a small file comes as a piece of its own.
            if data_size > _HEAD_BYTES or size > 16 * limits.LINE_BYTES:
                is_whole = False
                break
            head.append(piece)
            size += len(piece.data)
            data_size += len(piece.data) - piece.data.rfind(b"\n##")
        else:
            is_whole = True
    text = b"".join(piece.data for piece in head).decode()
    lines = text.split("\n", limits.TITLE_LINES + 100)[: limits.TITLE_LINES + 100]
    return head, is_whole, find_layout(source.name, lines, is_known)


def _enough_for_a_sample(head: list[Piece], layout: Layout) -> list[Piece]:
    lines = layout.first_data_line + 2 * _SAMPLE_ROWS
    *start, rest = head[0].data.split(b"\n", lines)
    is_enough = len(start) == lines and sum(map(bool, map(bytes.strip, start))) == lines
    return [Piece(head[0].data[: len(head[0].data) - len(rest)], 0)] if is_enough else head


def _sheets_with_tables(source: Source, is_known: IsKnown) -> list[str]:
    """Leave out read-me sheets and files, unless nothing looks like GWAS results."""
    names = sheets(source)
    if not 1 < len(names) <= _SHEETS_TRIED or ALL_CHROMOSOMES in names:
        return names
    if source.size > _SLOW_TO_TRY_BYTES and "tar" in source.name.lower().replace("tgz", "tar"):
        # Each look into a packed tar unpacks all that comes before.
        return [name for name in names if not _SIDE_FILE.search(name)] or names
    known = {}
    for name in names:
        try:
            known[name] = _read_head(source, name, is_known)[2].known_names
        except InputError:
            continue
    return [name for name in known if known[name] >= 2] or list(known) or names[:1]
