"""The command, and the Python, that repeat an analysis from its files."""

import csv
import io
import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from bwmr_core.analyses.multivariable import Multivariable
from bwmr_core.analyses.pair import Analysis
from bwmr_core.analyses.result import Result
from bwmr_core.instruments.prepared import FileRecord, Trait
from bwmr_core.settings import changed, flag_of
from bwmr_core.sumstats.file import FILE_SIDES
from bwmr_core.sumstats.meaning.mapping import Choices
from bwmr_core.views.summaries.summary import Summary

# A bare comma makes a list in PowerShell.
_BARE = re.compile(r"[\w./][\w./:=+-]*|--[a-z0-9-]+", re.ASCII)
# These act inside double quotes too, in one shell or another.
_ACTIVE = re.compile(r'["$`%!\\“”„\x00-\x1f]')


def commands(summary: Summary[Any]) -> dict[str, str]:
    """By shell, to run in the folder that holds the files. One line serves them all, unless a name
    has a character that they treat unalike. There is none if no flags can say what was done.
    """
    words = _words(summary)
    if not words:
        return {}
    if not any(map(_ACTIVE.search, words)):
        return {"Any shell": " ".join(w if _BARE.fullmatch(w) else f'"{w}"' for w in words)}
    quoted = (
        w if _BARE.fullmatch(w) else "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", w) + "'" for w in words
    )
    return {"macOS and Linux": shlex.join(words), "PowerShell": " ".join(quoted)}


def _choices(choices: Choices) -> dict[str, Any]:
    return {name: value for name, value in asdict(choices).items() if value}


def _maps(result: Result) -> dict[str, object]:
    provenance = result.provenance
    maps: dict[str, object] = {f.role: f.name for f in provenance.files if f.role == "chain"}
    # An analysis of the first release may have left unused a panel that would now clump.
    was_idle = not provenance.panel and "clump_r2" in result.idle_settings
    if provenance.panel_name and (result.settings.proxies or not was_idle):
        maps["ld_panel"] = provenance.panel_name
    return maps


def _settings(result: Result) -> dict[str, object]:
    idle = result.idle_settings & {"p_threshold", "clump_kb", "clump_r2"}
    return {name: value for name, value in changed(result.settings).items() if name not in idle}


def _path(file: FileRecord) -> str:
    """A name that starts with a dash would be taken for a flag."""
    return f"./{file.name}" if file.name.startswith("-") else file.name


def _words(summary: Summary[Any]) -> list[str]:
    result, files = summary.result, summary.result.provenance.files
    paths = [_path(file) for file in result.provenance.trait_files]
    words = ["bwmr", summary.COMMAND or result.KIND, *summary.operands(paths)]
    if studies := [_path(file) for file in files if file.role == "selection"]:
        words += ["--selection", *studies]
    for side in FILE_SIDES:
        own = [file.choices for file in files if file.role.startswith(side)]
        if side == "exposure" and isinstance(result, Multivariable):
            words += _options_of_each(own, result.instruments.traits)
        elif any(choices != own[0] for choices in own):
            return []
        elif own:
            chosen = _choices(own[0])
            for role, header in chosen.pop("columns", {}).items():
                words += _flag(f"{side}_column", f"{role}={header or ''}")
            words += (w for name in chosen for w in _flag(f"{side}_{name}", chosen[name]))
    for name, value in (_maps(result) | _settings(result)).items():
        words += _flag(name, value)
    return [*words, "--out", "results"]


def _options_of_each(choices: Sequence[Choices], traits: Sequence[Trait]) -> Iterator[str]:
    for number, (own, trait) in enumerate(zip(choices, traits, strict=False), start=1):
        said = _choices(own) | changed(trait.said)
        said |= {f"column.{role}": name or "" for role, name in said.pop("columns", {}).items()}
        for key, value in said.items():
            yield from ("--exposure-option", f"{number}:{key}={value}")


def _flag(name: str, value: object) -> list[str]:
    flag = flag_of(name)
    if isinstance(value, tuple):
        text = io.StringIO()
        csv.writer(text, lineterminator="").writerow(value)
        value = text.getvalue()
    if value is True:
        return [flag]
    return [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]


def python_code(analysis: Analysis) -> str:
    lines, extras = ["from bwmr_core import Settings, analyse, read_sumstats\n"], []
    for file in analysis.provenance.files:
        if file.role in FILE_SIDES:
            side = {} if file.role == "exposure" else {"side": file.role}
            arguments = [repr(file.name), *_keywords(side | _choices(file.choices))]
            lines.append(f"{file.role} = read_sumstats({', '.join(arguments)})")
            extras += ["selection=selection"] if file.role == "selection" else []
    arguments = ["exposure", "outcome", "settings", *extras, *_keywords(_maps(analysis))]
    lines.append(f"settings = Settings({', '.join(_keywords(_settings(analysis)))})")
    lines.append(f"analysis = analyse({', '.join(arguments)})")
    return "\n".join([*lines, "print(analysis.estimates)"])


def _keywords(values: dict[str, object]) -> list[str]:
    return [f"{name}={value!r}" for name, value in values.items()]
