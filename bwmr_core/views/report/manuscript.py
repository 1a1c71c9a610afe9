"""A Word document to start a paper from: methods, results, the main table, figures, references."""

import io
from typing import Any

from bwmr_core.common.wording import one_line, typeset
from bwmr_core.views.summaries.summary import Section, Summary

_TEXT_WIDTH_MM = 160
_PICTURE_DPI = 200
_LONGEST_CELL, _LETTER_MM_PER_POINT = 24, 0.19


def manuscript(summary: Summary[Any]) -> bytes:
    import docx
    from docx.shared import Mm, Pt, RGBColor

    from bwmr_core.views.paper.printing import Paper, printed

    document: Any = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm((210 - _TEXT_WIDTH_MM) / 2)
    about = document.core_properties
    about.author, about.comments, about.title = "", "", one_line(summary.question())[:250]
    for name, size in (("Normal", 10), ("Title", 18), ("Heading 1", 13)):
        font = document.styles[name].font
        font.name, font.size, font.color.rgb = "Arial", Pt(size), RGBColor(0, 0, 0)

    def say(text: str, lead: str = "", style: str | None = None) -> Any:
        paragraph = document.add_paragraph(style=style)
        if lead:
            paragraph.add_run(f"{one_line(lead)} ").bold = True
        paragraph.add_run(one_line(text))
        return paragraph

    say(summary.question(), style="Title")
    if summary.result.provenance.simulated:
        say("", "These data are simulated.")
    for title, text in (
        ("Methods", summary.methods_paragraph()),
        ("Results", summary.results_paragraph()),
        ("Limitations", " ".join(summary.limits())),
    ):
        say(title, style="Heading 1")
        say(text)
    table = summary.main_table()
    if table.table:
        say(table.title, "Table 1.").paragraph_format.keep_with_next = True
        _add_table(document, table)
        say(" ".join(table.text)).paragraph_format.space_before = Pt(6)
    say("Figures and their legends", style="Heading 1")
    for number, exhibit in enumerate(summary.main_exhibits(), start=1):
        picture = printed(exhibit, Paper(_TEXT_WIDTH_MM, most_height=170), ["png"], _PICTURE_DPI)
        document.add_picture(io.BytesIO(picture.files["png"]), width=Mm(_TEXT_WIDTH_MM))
        document.paragraphs[-1].paragraph_format.keep_with_next = True
        say(exhibit.caption, f"Figure {number}. {exhibit.title}.")
    say("References", style="Heading 1")
    for number, reference in enumerate(summary.cited(), start=1):
        say(f"{number}. {reference}").paragraph_format.space_after = Pt(3)
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()


def _add_table(document: Any, section: Section) -> None:
    from docx.shared import Mm, Pt

    records = list(section.table)
    rows = [list(records[0]), *([typeset(str(c)) for c in row.values()] for row in records)]
    # A number or an interval stays on one line. Headers and the names in the first column wrap.
    lengths = [
        3
        + max(*(1 + len(word) for word in header.split()), min(_LONGEST_CELL, max(map(len, cells))))
        for header, *cells in zip(*rows, strict=True)
    ]
    size = min(9, int(2 * _TEXT_WIDTH_MM / (_LETTER_MM_PER_POINT * sum(lengths))) / 2)
    table = document.add_table(len(rows), len(lengths), "Table Grid")
    table.autofit = False
    for column, length in zip(table.columns, lengths, strict=True):
        column.width = Mm(_TEXT_WIDTH_MM * length / sum(lengths))
    for row, texts in zip(table.rows, rows, strict=True):
        for cell, column, text in zip(row.cells, table.columns, texts, strict=True):
            cell.width, paragraph = column.width, cell.paragraphs[0]
            run = paragraph.add_run(one_line(text))
            run.font.size, run.bold = Pt(max(size, 6.5)), texts is rows[0]
            paragraph.paragraph_format.keep_with_next = True
