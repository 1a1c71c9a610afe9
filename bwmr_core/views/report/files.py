"""The files of a report, for every kind of analysis. The pages and `--out` take them from here."""

import re
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs

from bwmr_core.analyses.saved_form import software_versions
from bwmr_core.common.findings import GRADE_LABELS
from bwmr_core.settings import SETTINGS
from bwmr_core.sumstats.meaning.roles import ROLES
from bwmr_core.views.figures.style import PNG_SCALE, chart_config, for_paper
from bwmr_core.views.report.repeating import commands
from bwmr_core.views.summaries.summary import Summary, gravest_first
from bwmr_core.views.tables import csv_bytes, workbook_bytes

_MOST_ROWS = 200
_EXPONENT = re.compile(r"-?\d[\d.]*e-\d+")


class ReportFile(NamedTuple):
    about: str
    build: Callable[[Summary[Any]], bytes]


def files_of(kind: type[Summary[Any]]) -> dict[str, ReportFile]:
    files = {
        "report.html": ReportFile(
            "The report for co-authors. It opens offline, and prints.", _html
        ),
        "analysis.json": ReportFile(
            "Reopens this analysis without the GWAS files.", lambda each: each.result.to_bytes()
        ),
    }
    if Summary.TABLES.keys() <= kind.TABLES.keys():
        files["tables.xlsx"] = ReportFile("The next three tables as one Excel workbook.", _workbook)
    for name, about in kind.TABLES.items():
        files[f"{name}.csv"] = ReportFile(about, partial(_csv, name))
    return files


def report_files(summary: Summary[Any]) -> dict[str, bytes]:
    return {name: file.build(summary) for name, file in files_of(type(summary)).items()}


def _workbook(summary: Summary[Any]) -> bytes:
    return workbook_bytes({name: summary.table(name) for name in Summary.TABLES})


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
        # Plotly's JSON escapes "<", so that no label can end the script element that holds it.
        figures=[(exhibit, for_paper(exhibit.draw()).to_json()) for exhibit in summary.exhibits()],
        settings=list(_settings(summary)),
        commands=commands(summary),
        grade_labels=GRADE_LABELS,
        roles=ROLES,
        most_rows=_MOST_ROWS,
        software=software_versions(),
        config=chart_config("figure") | {"displayModeBar": False},
        png_scale=PNG_SCALE,
        plotly_js=get_plotlyjs(),
    )
    return page.encode(errors="replace")


def _settings(summary: Summary[Any]) -> Iterator[str]:
    idle = summary.result.idle_settings
    for name, value in asdict(summary.settings_in_use()).items():
        if SETTINGS[name].applies_to(summary.result.KIND) and value not in ("", None, ()):
            shown = ", ".join(value) if isinstance(value, tuple) else value
            yield f"{name} = {'not used' if name in idle else shown}"


def _whole_numbers(text: object) -> Markup:
    """So that no line breaks inside 1e-08."""
    return Markup(_EXPONENT.sub(r"<nobr>\g<0></nobr>", str(escape(text))))
