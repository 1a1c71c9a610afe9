"""How one file was read, with the controls to correct it."""

from collections.abc import Callable, Iterable
from functools import partial
from html import escape
from typing import TYPE_CHECKING

import streamlit as st

from bwmr_core.common.errors import InputError, Question
from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import examples, series, shorten
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets.controls import bound, folded, guarded, show_warnings
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.instruments.frequencies import MIRRORED
from bwmr_core.sumstats.builds import BUILDS
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.meaning.mapping import with_choice
from bwmr_core.sumstats.meaning.roles import ROLES, TRAIT_ROLES
from bwmr_core.views.summaries.summary import gravest_first

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_USUAL_ROLES = (
    "snp",
    "effect_allele",
    "other_allele",
    "beta",
    "odds_ratio",
    "se",
    "p",
    "eaf",
    "chrom",
    "pos",
    "n",
    "trait",
)
_UNUSED_SHOWN = 12
_NONE = "(none)"
# Each column's title, and the roles that it can come from.
_PREVIEW = {
    "snp": ("SNP", "snp variant"),
    "effect_allele": ("Effect allele", "effect_allele variant"),
    "other_allele": ("Other allele", "other_allele variant"),
    "beta": ("Effect", "beta odds_ratio hazard_ratio z"),
    "se": ("SE", "se se_of_ratio variance inverse_se"),
    "p": ("p", "p log10_p ln_p"),
    "eaf": ("Frequency", "eaf other_frequency allele_count"),
    "chrom": ("Chr", "chrom locus variant snp"),
    "pos": ("Position", "pos locus variant snp"),
    "n": ("N", "n"),
}


def ask(question: Question, side: str, prefix: str, choose: Callable[..., object]) -> None:
    chosen = question.chosen if question.chosen in question.options else None
    st.selectbox(
        f"Which {question.noun} is the {side}?",
        question.options,
        placeholder="Choose one",
        **bound(
            f"{question.field}-{prefix}",
            chosen,
            lambda value: choose(**{question.field: value}),
        ),
    )


def questions(workspace: Workspace, but: str = "") -> None:
    for side, slot in workspace.slots.items():
        for question in slot.file.questions if isinstance(slot.file, Sumstats) else ():
            is_shared = workspace.one_file and side == "outcome" and question.field == "sheet"
            if not is_shared and question.field != but:
                prefix = f"{side}-{workspace.serial}"
                ask(question, workspace.title(side), prefix, partial(workspace.choose, side))


def _confirm_allele(workspace: Workspace, side: str, file: Sumstats, text: str, place: str) -> None:
    """The one thing that a file's values cannot show, and that reverses the result if wrong."""
    question = file.allele_question
    with st.container(border=True, key=f"allele-question-{side}-{place}"):
        st.error(f"**Which allele?** {plain(text)}", icon=":material/swap_horiz:")
        with st.container(horizontal=True):
            for header in question.options if question else ():
                columns = with_choice(file.choices.columns, "effect_allele", header)
                st.button(
                    f"{plain(header)} is the effect allele",
                    key=f"allele-{side}-{place}-{header}",
                    on_click=guarded(partial(workspace.choose, side, columns=columns)),
                )
            if question is None:
                swap = guarded(partial(workspace.choose, side, swap_alleles=True))
                st.button("Swap the alleles", key=f"allele-{side}-{place}", on_click=swap)


def file_card(workspace: Workspace, side: str) -> None:
    slot = workspace.slots[side]
    file = slot.file
    if isinstance(file, InputError):
        return
    if study := slot.source.study:
        st.caption(plain(f"From OpenGWAS: {study.id}. {study.about}. Positions are GRCh37's."))
        return
    reading(file, (each.file for each in workspace.slots.values() if each.source is slot.source))
    lacking = bool(file.missing(paired=workspace.one_file or len(workspace.trait_keys) > 2))
    key = f"columns-{side}-{id(slot.source)}"
    section = folded(f"Correct the {workspace.title(side)}'s columns", key, needed=lacking)
    if section.open:
        with section:
            corrections(file, f"{side}-{workspace.serial}", partial(workspace.choose, side))


def reading(file: Sumstats, twins: Iterable[Sumstats | InputError] = ()) -> None:
    """Which columns are used as what, why, and which are not. `twins` read the same table."""
    st.html(_preview(file))
    lines = [f"Layout: {plain(file.dialect)}."]
    if file.columns.keys() & {"pos", "locus", "variant"} or file.first_rows.locus.any():
        known = file.build and f"{file.build.name}, from {plain(file.build.evidence)}"
        lines[0] += f" Genome build: {known or 'unknown'}."
    by_reason: dict[str, dict[str, None]] = {}
    for role, because in file.mapping.inferred.items():
        if role in file.columns:
            by_reason.setdefault(because, {})[f"**{plain(file.columns[role])}**"] = None
    if by_reason:
        parts = (f"{series(list(names))} from {plain(why)}" for why, names in by_reason.items())
        lines.append(f"Inferred: {'; '.join(parts)}.")
    used = {name for twin in twins if isinstance(twin, Sumstats) for name in twin.columns.values()}
    if unused := [name for name in file.unused if name not in used]:
        lines.append(f"Not used: {plain(examples(unused, _UNUSED_SHOWN))}.")
    st.caption("  \n".join(lines))


def _preview(file: Sumstats) -> str:
    """The first rows as they were understood, under the file's own names for their columns."""
    rows, columns = file.preview(), []
    left = dict(file.columns)
    for key, (title, roles) in _PREVIEW.items():
        if any(row[key] is not None for row in rows):
            role = next((role for role in roles.split() if role in file.columns), None)
            header = left.pop(role, file.columns[role]) if role else "(worked out)"
            is_derived = role and any(key in row.get("derived", ()) for row in rows)
            digits = 10 if key == "n" else 3
            cells = [
                f"{row[key]:.{digits}g}" if isinstance(row[key], float) else row[key]
                for row in rows
            ]
            columns.append([f"from {header}" if is_derived else header, title, *cells])
    for role, header in left.items():
        cells = file.table.sample[header][: len(rows)] if role in TRAIT_ROLES else []
        columns.append([header, ROLES[role].label, *cells, *[""] * (len(rows) - len(cells))])
    own, titles, *body = (
        (
            [escape(shorten(str(cell or ""), 36)) for cell in row]
            for row in zip(*columns, strict=True)
        )
        if columns
        else ([], [])
    )
    # A long header may wrap, so that more columns are in view.
    own = [header.replace(".", ".<wbr>") for header in own]
    return (
        f'<div class="preview" tabindex="0"><table aria-label="The {file.side} as it was read">'
        f'<thead><tr class="own"><th>{"</th><th>".join(own)}</th></tr>'
        f"<tr><th>{'</th><th>'.join(titles)}</th></tr></thead><tbody>"
        + "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in body)
        + "</tbody></table></div>"
    )


def corrections(file: Sumstats, prefix: str, choose: Callable[..., object]) -> None:
    """`choose` takes the fields of Choices that change."""
    choices, guesses = file.choices, file.mapping.guesses

    def assign(role: str, header: str) -> None:
        choose(columns=with_choice(choices.columns, role, None if header == _NONE else header))

    def switch(name: str, label: str, help_text: str) -> None:
        tie = bound(f"{name}-{prefix}", getattr(choices, name), lambda on: choose(**{name: on}))
        st.checkbox(label, help=help_text, **tie)

    st.caption("The file's first rows, as written:")
    st.dataframe({name: cells[:3] for name, cells in file.table.sample.items()}, placeholder="")
    guesses = {role: header for role, header in guesses.items() if role not in choices.columns}
    if guesses:
        guessed = series([f"{ROLES[role].label}: **{plain(h)}**" for role, h in guesses.items()])
        st.info(f"These are only guesses, and are not used until you accept them. {guessed}.")
        accept = guarded(lambda: choose(columns={**choices.columns, **guesses}))
        st.button("Accept the guesses", key=f"accept-{prefix}", type="primary", on_click=accept)
    switch(
        "swap_alleles",
        "Swap the effect allele and the other allele",
        "Use this if the study's read-me says that effects refer to the other allele.",
    )
    if "flag" in file.columns:
        switch(
            "keep_flagged",
            "Keep flagged rows",
            "Rows that the study marks as failed or unreliable are dropped unless you keep them.",
        )
    every = st.toggle("Show every kind of column", key=f"every-{prefix}")
    roles = ROLES if every else dict.fromkeys([*_USUAL_ROLES, *file.columns])
    cells = st.columns(3)
    for position, role in enumerate(roles):
        shown = file.columns.get(role) or guesses.get(role, _NONE)
        cells[position % 3].selectbox(
            ROLES[role].label,
            [_NONE, *file.table.names],
            **bound(f"column-{role}-{prefix}", shown, partial(assign, role)),
        )
    size, build = st.columns(2)
    with build:
        build_choice(file, prefix, choose)
    size.number_input(
        "Sample size, if the file has none",
        4.0,
        1e10,
        step=1000.0,
        format="%.0f",
        **bound(f"size-{prefix}", choices.sample_size, lambda n: choose(sample_size=n)),
    )
    if choices.columns:
        undo = guarded(lambda: choose(columns={}))
        st.button("Undo my column choices", key=f"undo-{prefix}", on_click=undo)


def build_choice(file: Sumstats, prefix: str, choose: Callable[..., object]) -> None:
    st.selectbox(
        f"Genome build of {plain(shorten(file.name))}",
        BUILDS,
        placeholder=file.build.name if file.build else "Unknown",
        index=None,
        width=380,
        help="The study's read-me gives it. GRCh37 is also called hg19, and GRCh38 hg38.",
        **bound(f"build-{prefix}", file.choices.build, lambda name: choose(build=name)),
    )


def _offer_swaps(workspace: Workspace, place: str) -> None:
    with st.container(horizontal=True):
        for key in filter(workspace.slots.__contains__, reversed(workspace.trait_keys)):
            is_swapped = workspace.slots[key].choices.swap_alleles
            st.button(
                f"Swap the alleles of {plain(shorten(workspace.label(key), 60))}",
                key=f"mirrored-{key}-{place}",
                icon=":material/swap_horiz:",
                on_click=guarded(partial(workspace.choose, key, swap_alleles=not is_swapped)),
            )


def show_findings(
    workspace: Workspace,
    findings: Iterable[Finding],
    page: str,
    urgent: "DeltaGenerator | None" = None,
) -> None:
    """What could reverse the result goes in `urgent`, with the buttons that answer it."""
    listed = gravest_first(list(dict.fromkeys(findings)))
    with urgent or st.container():
        for key, slot in workspace.slots.items():
            if isinstance(slot.file, Sumstats) and (found := slot.file.allele_finding) in listed:
                listed.remove(found)
                _confirm_allele(workspace, key, slot.file, found.text, page)
        show_warnings(finding.text for finding in listed if finding.severity == "unclear")
        if any(finding.code == MIRRORED for finding in listed):
            _offer_swaps(workspace, page)
    with st.container():
        show_warnings(finding.text for finding in listed if finding.severity != "unclear")
