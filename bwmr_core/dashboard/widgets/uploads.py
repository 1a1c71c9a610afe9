"""Getting files into the session: boxes for GWAS, LD panels and chains, and the data folder."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import streamlit as st

from bwmr_core import saving
from bwmr_core.common.errors import ChoiceNeeded
from bwmr_core.common.wording import examples
from bwmr_core.dashboard import preloading
from bwmr_core.dashboard.session import data_folder
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets.controls import guarded, show_problems, side_by_side
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.dashboard.widgets.study_picker import pick_button
from bwmr_core.genome.chain import Chain, where_to_get
from bwmr_core.genome.panel import Panel
from bwmr_core.genome.panel_sources import added_up, from_uploads, lacking_parts
from bwmr_core.settings import SIDES
from bwmr_core.sumstats.text.source import Source

_MEANINGS = {"exposure": "the possible cause", "outcome": "the possible effect"}
_FILE_HELP = (
    "GWAS summary statistics as downloaded: text, packed or not, GWAS-VCF, Parquet, Excel or R. "
    "Each row needs a SNP id or position, its alleles, an effect, and a standard error or p-value."
)


def upload_box(
    name: str, label: str, take: Callable[[list[Source]], object], **options: Any
) -> None:
    """Hands over what is dropped in, and empties itself: Streamlit's own list of uploads would
    be lost on the next page anyway.
    """
    boxes = session().upload_boxes
    round_number = boxes[name][0] if name in boxes else 0
    boxes[name] = round_number, take
    st.file_uploader(label, key=_key(name, round_number), **options)
    show_problems(name)


def _key(name: str, round_number: int) -> str:
    return f"upload-{name}-{round_number}"


def receive_uploads() -> None:
    """Runs before every page. A callback would be lost if a second upload cut its run short."""
    boxes = session().upload_boxes
    for name, (round_number, take) in list(boxes.items()):
        value = st.session_state.get(_key(name, round_number))
        listed: list[Any] = value if isinstance(value, list) else [value]
        if files := [file for file in listed if hasattr(file, "getvalue")]:
            preloading.everything()
            # getvalue() shares the upload's bytes; getbuffer() would copy them.
            sources = [Source(_base_name(file.name), file.getvalue()) for file in files]
            try:
                guarded(partial(_hand_over, take, sources), name)()
            except Exception:
                # Or else the same file would break every later run too.
                boxes[name] = round_number + 1, take
                raise
            boxes[name] = round_number + 1, take
            _release(files)


def _hand_over(take: Callable[[list[Source]], object], sources: list[Source]) -> None:
    """Whichever box a saved analysis is dropped in, it opens on its own page."""
    if len(sources) == 1 and saving.is_saved_analysis(sources[0]):
        session().reopen(sources[0])
    else:
        take(sources)


def _release(files: Sequence[Any]) -> None:
    """Streamlit would hold every upload until the session ends, even one that was replaced.

    It has no public way to let one go. If its internals move, only that memory is lost.
    """
    with suppress(ImportError, AttributeError, TypeError):
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        context: Any = get_script_run_ctx()
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)


def folder_list(name: str, options: Sequence[str], take: Callable[[str], object]) -> None:
    key = f"folder-{name}"

    def receive() -> None:
        chosen, st.session_state[key] = st.session_state[key], None
        if chosen:
            preloading.everything()
            take(chosen)

    if options:
        st.selectbox(
            f"Or choose the {name} from the data folder",
            options,
            index=None,
            key=key,
            on_change=guarded(receive, name),
        )


def file_box(name: str, label: str, take: Callable[[Source], object], help_text: str) -> None:
    def take_first(files: list[Source]) -> None:
        take(files[0])

    upload_box(name, label, take_first, help=help_text)
    names = data_folder.table_names()
    folder_list(name, names, lambda chosen: _hand_over(take_first, [data_folder.source(chosen)]))


def pair_boxes(workspace: Workspace, take: Callable[[str, Source], object]) -> None:
    for column, shown in zip(st.columns(2, gap="medium"), SIDES, strict=True):
        with column:
            label = f"{shown.capitalize()} GWAS: {_MEANINGS[shown]}"
            file_box(shown, label, partial(take, shown), _FILE_HELP)
            slot = None if workspace.one_file else workspace.slots.get(workspace.given_as(shown))
            with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
                if slot:
                    loaded(shown, slot.source.label, partial(workspace.put, shown, None))
                pick_button(shown, f"the {shown}", partial(take, shown))


def loaded(name: str, text: str, remove: Callable[[], object]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", width="content", wrap=False):
        st.markdown(f":material/description: **{plain(text)}**", width="content")
        st.button(
            "Remove",
            key=f"remove-{name}",
            on_click=guarded(remove),
            type="tertiary",
            icon=":material/close:",
        )


def _base_name(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/")).name or "upload"


def panel_box(name: str, holder: Workspace) -> None:
    undecided, waiting = session().undecided_panels, session().panel_parts

    def add(new: Sequence[Source]) -> None:
        files = added_up(holder.panel.sources if holder.panel else (), waiting.pop(name, ()), new)
        if lacking_parts(files):
            waiting[name] = files
        else:
            take(files)

    def take(files: Sequence[Source], part: str | None = None) -> None:
        undecided.pop(name, None)
        try:
            holder.set_panel(Panel(from_uploads(files, part)))
        except ChoiceNeeded as error:
            undecided[name] = files, error.question.options

    upload_box(
        name,
        "LD panel: PLINK .bed, .bim and .fam files, or their archive",
        add,
        accept_multiple_files=True,
        help="Genotypes of people of the same ancestry, such as 1000 Genomes, in one fileset or "
        "one per chromosome. SNPs are then clumped by their correlation (LD), not by distance.",
    )
    folder_list(name, data_folder.panel_names(), lambda n: take(data_folder.panel_files(n)))
    if name in waiting:
        st.info(
            plain(
                f"The panel is not in use yet. Now add {examples(lacking_parts(waiting[name]), 6)}."
            )
        )
        loaded(
            f"parts-{name}",
            examples(file.name for file in waiting[name]),
            lambda: waiting.pop(name, None),
        )
    if name in undecided:
        _ask_which(name, *undecided[name], take)
    if holder.panel:
        loaded(name, holder.panel.name, lambda: holder.set_panel(None))


def _ask_which(
    name: str, files: Sequence[Source], options: Sequence[str], take: Callable[..., None]
) -> None:
    key = f"which-{name}"
    st.selectbox(
        f"{plain(files[0].name)} holds several panels. Which matches your studies' ancestry?",
        options,
        index=None,
        key=key,
        on_change=guarded(lambda: take(files, st.session_state[key]), name),
    )


def chain_box(name: str, holder: Workspace) -> None:
    file_box(
        name,
        "Chain file, for files in two genome builds without rsIDs",
        lambda source: setattr(holder, "chain", Chain(source)),
        f"Use {where_to_get(None, None)}. It serves both directions.",
    )
    if holder.chain:
        loaded(name, holder.chain.name, lambda: setattr(holder, "chain", None))


def map_boxes(whose: str, work: Workspace) -> None:
    panel, chain = side_by_side(f"maps-{work.kind}")
    with panel:
        panel_box(f"{whose} LD panel", work)
    with chain:
        chain_box(f"{whose} chain file", work)
