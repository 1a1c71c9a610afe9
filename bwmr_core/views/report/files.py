"""The files of a report, for every kind of analysis. The pages and `--out` take them from here."""

import re
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup, escape

from bwmr_core.analyses.saved_form import software_versions
from bwmr_core.common.findings import GRADE_LABELS
from bwmr_core.settings import SETTINGS
from bwmr_core.sumstats.meaning.roles import ROLES
from bwmr_core.views.report.manuscript import manuscript
from bwmr_core.views.report.repeating import commands
from bwmr_core.views.summaries.summary import Summary, gravest_first
from bwmr_core.views.tables import csv_bytes, frame
from bwmr_core.views.workbook import readable, workbook_bytes

_MOST_ROWS = 200
_NARROW_MM, _HALF_PAGE_MM, _PAGE_MM, _TALLEST_MM, _DPI = 59, 89, 150, 230, 200
_NUMBER = r"-?\d[\d.,]*(?:e[-+]\d+)?"
_KEPT_WHOLE = re.compile(
    rf"(?:{_NUMBER} \()?{_NUMBER} to {_NUMBER}\)?|{_NUMBER} \({_NUMBER}\)|-?\d[\d.]*e-\d+"
)


class ReportFile(NamedTuple):
    about: str
    build: Callable[[Summary[Any]], bytes]


def files_of(kind: type[Summary[Any]]) -> dict[str, ReportFile]:
    files = {
        "report.html": ReportFile(
            "The report for co-authors. It opens offline, and prints.", _html
        ),
        "manuscript.docx": ReportFile(
            "Methods, results, the main table, figures and references, for Word.", manuscript
        ),
        "analysis.json": ReportFile(
            "Reopens this analysis without the GWAS files.", lambda each: each.result.to_bytes()
        ),
    }
    if Summary.TABLES.keys() <= kind.TABLES.keys():
        files["tables.xlsx"] = ReportFile(
            "The next three tables and the diagnostics, for Excel.", _workbook
        )
    for name, about in kind.TABLES.items():
        files[f"{name}.csv"] = ReportFile(about, partial(_csv, name))
    return files


def report_files(summary: Summary[Any]) -> dict[str, bytes]:
    return {name: file.build(summary) for name, file in files_of(type(summary)).items()}


def _workbook(summary: Summary[Any]) -> bytes:
    sheets = {name: summary.table(name).rename(columns=readable) for name in Summary.TABLES}
    return workbook_bytes(sheets | {"diagnostics": frame(summary.diagnostics())})


def _csv(name: str, summary: Summary[Any]) -> bytes:
    """The harmonised table is for R, which spells a missing value NA."""
    return csv_bytes(summary.table(name), missing="NA" if name == "harmonised" else "")


def _html(summary: Summary[Any]) -> bytes:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["whole_numbers"] = _whole_numbers
    page = templates.get_template("report.html").render(
        summary=summary,
        cautions=gravest_first(summary.result.cautions),
        figures=list(_figures(summary)),
        settings=list(_settings(summary)),
        commands=commands(summary),
        grade_labels=GRADE_LABELS,
        roles=ROLES,
        most_rows=_MOST_ROWS,
        software=software_versions(),
    )
    return page.encode(errors="replace")


def _figures(summary: Summary[Any]) -> Iterator[tuple[Any, Markup, str]]:
    """Each with its SVG, and how wide it stands. The tall lists of SNPs are narrow."""
    from bwmr_core.views.paper.printing import Paper, printed

    exhibits = [
        (each, each.key.startswith(("single_snp", "leave_one_out"))) for each in summary.exhibits()
    ]
    for exhibit, is_narrow in exhibits:
        width = _NARROW_MM if is_narrow else _HALF_PAGE_MM if len(exhibits) > 2 else _PAGE_MM
        svg = (
            printed(exhibit, Paper(width, most_height=_TALLEST_MM), ["svg"], _DPI)
            .files["svg"]
            .decode()
        )
        # Matplotlib escapes every text in it.
        yield (
            exhibit,
            Markup(svg[svg.index("<svg") :]),
            "narrow" if is_narrow else "" if len(exhibits) > 2 else "wide",
        )


def _settings(summary: Summary[Any]) -> Iterator[str]:
    idle = summary.result.idle_settings
    for name, value in asdict(summary.settings_in_use()).items():
        if SETTINGS[name].applies_to(summary.result.KIND) and value not in ("", None, ()):
            shown = ", ".join(value) if isinstance(value, tuple) else value
            yield f"{name} = {'not used' if name in idle else shown}"


def _whole_numbers(text: object) -> Markup:
    """So that no line breaks inside 1e-08 or an interval."""
    return Markup(_KEPT_WHOLE.sub(r"<nobr>\g<0></nobr>", str(escape(text))))
