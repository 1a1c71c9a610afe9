"""From what the user names or uploads to the PLINK filesets of one panel."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from bwmr_core.common.errors import ChoiceNeeded, InputError, Question
from bwmr_core.common.wording import examples
from bwmr_core.genome.plink_files import ENDINGS
from bwmr_core.sumstats.ids import chromosome, locus_of
from bwmr_core.sumstats.text import compression, containers
from bwmr_core.sumstats.text.source import Source

SIDE = "LD panel"
_CHROMOSOME = re.compile(r"(?i)(?:(?<=chr)|(?<![a-z0-9]))(\d{1,2}|xy?|y|mt?)(?![a-z0-9])")


class Filesets(NamedTuple):
    """`name` is what to type to get them again. A `folder` holds copies, and goes when it does."""

    name: str
    bases: Sequence[str]
    folder: tempfile.TemporaryDirectory[str] | None = None
    archive: Source | None = None


def panels_among(file_names: Iterable[str]) -> dict[str, list[str]]:
    """Each panel's name, and its filesets' names without ending: one, or one per chromosome."""
    names = set(file_names)
    bases = sorted(n[:-4] for n in names if n.endswith(".bed") and not _lacking(n[:-4], names))
    series_of: dict[tuple[str, str], dict[int, str]] = {}
    for base in bases:
        for found in _CHROMOSOME.finditer(base):
            if order := locus_of(chromosome(found[1]), 1):
                series_of.setdefault((base[: found.start()], base[found.end() :]), {})[order] = base
    panels, taken = {}, set[str]()
    for (start, _), members in sorted(series_of.items(), key=lambda item: -len(item[1])):
        if len(members) > 1 and taken.isdisjoint(members.values()):
            name = re.sub(r"(?i)[._-]*(chr)?$", "", start) or "panel"
            if name in panels:
                name = min(members.values())
            panels[name] = [members[at] for at in sorted(members)]
            taken |= set(members.values())
    return {base: [base] for base in bases if base not in taken} | panels


def _lacking(base: str, names: set[str]) -> list[str]:
    return [ending for ending in ENDINGS if base + ending not in names]


def on_disk(path: Path) -> Filesets:
    """A prefix, a folder or an archive. "1kg.tgz/EUR" names one of an archive's panels."""
    base = path.with_suffix("") if path.suffix in ENDINGS else path
    if any(os.path.lexists(f"{base}{ending}") for ending in ENDINGS):
        return Filesets(base.name, [str(base)])
    for archive, part in ((path, None), (path.parent, path.name)):
        if _is(Path.is_file, archive):
            return from_archive(Source.of(archive), part)
    folder, start = (path, "") if _is(Path.is_dir, path) else (path.parent, path.name)
    try:
        names = [entry.name for entry in folder.iterdir() if entry.name.startswith(start)]
    except OSError:
        names = []
    if not (panels := panels_among(names)):
        return Filesets(path.name, [str(path)])
    bases = _chosen(path.name, panels, start if start in panels else None)[1]
    return Filesets(path.name, [str(folder / base) for base in bases])


def _is(kind: Callable[[Path], bool], path: Path) -> bool:
    try:
        return kind(path)
    except OSError:
        return False


def added_up(
    in_use: Sequence[Source], waiting: Sequence[Source], new: Sequence[Source]
) -> list[Source]:
    """New files join those that wait for them, and a panel in use if they are more chromosomes."""
    if not all(file.name.endswith(ENDINGS) for file in new):
        return list(new)
    files = {file.name: file for file in (*waiting, *new)}
    earlier = {file.name: file for file in in_use if file.name.endswith(ENDINGS)}
    is_more = earlier.keys().isdisjoint(files) and not lacking_parts(list(files.values()))
    is_more &= len(panels_among([*earlier, *files])) == 1 <= len(panels_among(files))
    return list((earlier | files if is_more else files).values())


def lacking_parts(files: Sequence[Source]) -> list[str]:
    names = {file.name for file in files}
    if len(files) == len(ENDINGS) and {name[-4:] for name in names} == set(ENDINGS):
        # A browser may have renamed one of them.
        return []
    stems = sorted({name[:-4] for name in names if name.endswith(ENDINGS)})
    return [stem + ending for stem in stems for ending in _lacking(stem, names)]


def from_uploads(files: Sequence[Source], part: str | None = None) -> Filesets:
    if len(files) == 1 and not files[0].name.endswith(ENDINGS):
        return from_archive(files[0], part)
    by_name = {file.name: file for file in files}
    if lacking := lacking_parts(files):
        raise InputError(
            f"An LD panel is three files: .bed, .bim and .fam. Add {examples(lacking)}."
        )
    if {name[-4:] for name in by_name} == set(ENDINGS) and len(files) == len(ENDINGS):
        by_name = {files[0].name[:-4] + name[-4:]: file for name, file in by_name.items()}
    name, bases = _chosen("The upload", panels_among(by_name), part)
    if unused := [n for n in by_name if not n.endswith(ENDINGS)]:
        raise InputError(
            f"{examples(unused)} is no part of an LD panel. Choose only its own files."
        )
    folders = {f.content.parent if isinstance(f.content, Path) else None for f in files}
    if len(folders) == 1 and (folder := folders.pop()):
        return Filesets(name, [str(folder / base) for base in bases])
    return _copied(name, bases, list(by_name), lambda member: by_name[member].open())


def from_archive(source: Source, part: str | None) -> Filesets:
    with compression.opened(source) as (raw, stack):
        archive = containers.open_archive(source, raw, stack)
        if archive is None:
            raise InputError(
                f"{source.name} is no LD panel. Use PLINK .bed, .bim and .fam files, or a zip or "
                "tar archive of them."
            )
        panels = panels_among(archive.sizes)
        name, bases = _chosen(source.name, panels, part)
        sizes = (archive.sizes[base + ending] for base in bases for ending in ENDINGS)
        compression.check_size(source, sum(sizes), source.size)
        shown = f"{source.name}/{name}" if len(panels) > 1 else source.name
        return _copied(shown, bases, list(archive.sizes), archive.open)._replace(archive=source)


def _chosen(
    holder: str, panels: Mapping[str, list[str]], part: str | None
) -> tuple[str, list[str]]:
    if not panels:
        raise InputError(
            f"{holder} holds no PLINK .bed file with its .bim and .fam. Use a panel in that format."
        )
    named = {PurePosixPath(name).name: bases for name, bases in panels.items()}
    if len(named) < len(panels):
        named = {name.replace("/", "_"): bases for name, bases in panels.items()}
    if part is None and len(named) == 1:
        part = next(iter(named))
    if part not in named or part is None:
        raise ChoiceNeeded(holder, SIDE, Question("part", "panel", tuple(named), part))
    return part, named[part]


def _copied(
    name: str, bases: Sequence[str], members: Sequence[str], opened: Callable[[str], IO[bytes]]
) -> Filesets:
    """The .bed file is read from disk in pieces. No name from outside becomes a path as it is."""
    folder = tempfile.TemporaryDirectory(prefix="bwmr-panel-")
    copies = {}
    for at, base in enumerate(bases):
        (Path(folder.name) / str(at)).mkdir()
        stem = re.sub(r"[^\w.-]|^\.", "_", PurePosixPath(base).name)[:50] or "panel"
        copies[base] = str(Path(folder.name) / str(at) / stem)
    try:
        # In the archive's order, since going back in a packed tar means starting again.
        for member in members:
            if member[:-4] in copies and member.endswith(ENDINGS):
                target = Path(copies[member[:-4]] + member[-4:])
                with opened(member) as stream, target.open("wb") as copy:
                    shutil.copyfileobj(stream, copy, 1 << 22)
    except BaseException:
        folder.cleanup()
        raise
    return Filesets(name, list(copies.values()), folder)
