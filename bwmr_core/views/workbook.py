"""Tables as an Excel workbook for people to read, in which text stays text."""

import io
from collections.abc import Mapping

import pandas as pd

from bwmr_core.common.wording import one_line

_EXCEL_ROWS = 1_048_575
_WIDEST, _ROWS_MEASURED, _NUMBER_WIDTH = 70, 50, 12
_TITLES = {
    "snp": "SNP",
    "gene": "Nearest gene",
    "chrom": "Chromosome",
    "pos": "Position",
    "method": "Method's key",
    "label": "Method",
    "beta": "Estimate",
    "se": "Standard error",
    "p": "p",
    "log10_p": "log10 of p",
    "ci_low": "95% interval, lower",
    "ci_high": "95% interval, upper",
    "n_snps": "SNPs",
    "skipped": "Why there is no estimate",
    "ratio": "The SNP's own estimate",
    "ratio_se": "Its standard error",
    "f_statistic": "Strength (F)",
    "weight": "BWMR weight",
    "weight_mixture": "Mixture BWMR weight",
    "weight_unit_free": "Unit-free BWMR weight",
    "steiger_p": "Steiger p",
    "r2_with_top": "r² with the top SNP",
    "reason": "Reason's key",
    "explanation": "Reason",
}
# The starts of names that end in a trait.
_OF_A_TRAIT = {
    "beta_": "Effect on {}",
    "se_": "Standard error, {}",
    "eaf_": "Effect-allele frequency, {}",
    "n_": "Sample size, {}",
    "cases_": "Cases, {}",
    "controls_": "Controls, {}",
    "r2_": "R², {}",
    "log_abf_": "Log Bayes factor, {}",
}


def readable(name: str) -> str:
    for start, title in _OF_A_TRAIT.items():
        if name.startswith(start) and name not in _TITLES:
            return title.format(name.removeprefix(start))
    words = name.replace("_low", ", lower").replace("_high", ", upper").replace("_", " ")
    return _TITLES.get(name, words[:1].upper() + words[1:])


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for at, (name, cells) in enumerate(table.head(_ROWS_MEASURED).items(), start=1):
            lengths = (
                len(cell) if isinstance(cell, str) else _NUMBER_WIDTH for cell in (name, *cells)
            )
            sheet.column_dimensions[get_column_letter(at)].width = 2 + min(_WIDEST, max(lengths))
        for number, row in enumerate(
            [table.columns, *table.head(_EXCEL_ROWS).itertuples(index=False)]
        ):
            cells = []
            for value in row:
                if isinstance(value, str):
                    cells.append(cell := WriteOnlyCell(sheet, one_line(value)))
                    cell.data_type = "s"
                    if number == 0:
                        cell.font = bold
                else:
                    cells.append(None if pd.isna(value) else value)
            sheet.append(cells)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
