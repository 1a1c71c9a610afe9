"""The Learn page: one lesson, whose settings live in the address, and repeating its study."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import streamlit as st

from bwmr_core.dashboard import navigation
from bwmr_core.dashboard.session.arrival import TOKEN
from bwmr_core.dashboard.session.state import session
from bwmr_core.dashboard.widgets.charts import chart
from bwmr_core.dashboard.widgets.controls import (
    bound,
    download,
    progress_bar,
    side_by_side,
    text_table,
)
from bwmr_core.dashboard.widgets.markdown import plain
from bwmr_core.learn.demonstrations import Demonstration
from bwmr_core.learn.lessons import DESCRIPTION, LESSONS, SEED, TEACHING_PATH, Lesson, diagram_svg
from bwmr_core.methods.registry import METHODS, MIXTURE, MULTI_SNP_METHODS
from bwmr_core.simulation.repeat import (
    PAGE_BUDGET,
    Performance,
    most_replicates,
    performance_table,
    repeat,
)
from bwmr_core.simulation.scenario import PARAMETERS, SCENARIOS, Scenario, scenario
from bwmr_core.simulation.study import gwas_files
from bwmr_core.views.figures.checks import p_value_qq
from bwmr_core.views.figures.simulation import estimate_spread

# With the sliders and the takeaway, this fits a projector's 768 pixels.
_PLOT_HEIGHT = 450
_THIS_LESSON = "This lesson's study, as set above"
_MOST_ON_A_PAGE = 10_000
_REPEATED = ("bwmr", MIXTURE, "ivw", "egger")


def _set_address(**values: object) -> None:
    st.query_params.update({name: f"{value}" for name, value in values.items()})


def current_seed(key: str) -> int:
    return int(SEED._replace(default=LESSONS[key].seed).read(st.query_params.get("seed")))


def teaching_path() -> None:
    for at, (minutes, key, advice) in enumerate(TEACHING_PATH):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            go = partial(st.query_params.from_dict, {"lesson": key})
            st.button(LESSONS[key].title, key=f"path-{at}", on_click=go, width=200)
            st.markdown(f"**{minutes} min.** {advice}", width="stretch")


def choose_lesson() -> str:
    """Streamlit clears the address on a change of page, so the session remembers the last one."""
    if not st.query_params.keys() - {TOKEN} and session().lesson_address:
        st.query_params.update(session().lesson_address)
    session().lesson_address = {k: v for k, v in st.query_params.items() if k != TOKEN}
    key = st.query_params.get("lesson", "")
    key = key if key in LESSONS else next(iter(LESSONS))
    st.pills(
        "Lesson",
        list(LESSONS),
        format_func=lambda name: f"{list(LESSONS).index(name) + 1} · {LESSONS[name].title}",
        required=True,
        label_visibility="collapsed",
        **bound("lesson", key, lambda name: st.query_params.from_dict({"lesson": name})),
    )
    return key


@lru_cache(maxsize=64)
def _demonstration(key: str, seed: int, **values: float) -> Demonstration:
    """Shared by all visitors, so nothing may change it afterwards."""
    shown = LESSONS[key].demonstrate(seed, **values)
    shown.figure.update_layout(height=_PLOT_HEIGHT)
    return shown


def show_lesson(key: str) -> Demonstration:
    lesson = LESSONS[key]
    st.header(lesson.question, anchor=False)
    seed = current_seed(key)
    controls, plot = side_by_side("lesson", [1, 1])
    with controls:
        with st.container(horizontal=True, gap="medium"):
            values = {name: _slider(key, name, lesson) for name in lesson.sliders}
        shown = _demonstration(key, seed, **values)
        if key == "idea":
            st.image(diagram_svg(), alt=DESCRIPTION, width=400)
        st.markdown("\n".join(f"- {plain(line)}" for line in shown.observations))
        st.info(f"**Takeaway.** {plain(shown.takeaway)}")
        again = partial(_set_address, lesson=key, seed=seed % int(SEED.high) + 1)
    with plot:
        chart(shown.figure, "lesson", f"Simulated SNPs for the lesson: {lesson.title}")
    _take_away(lesson, shown, again)
    return shown


def _slider(key: str, name: str, lesson: Lesson) -> float:
    slider = lesson.sliders[name]
    value = slider.read(st.query_params.get(name))
    st.slider(
        slider.label,
        slider.low,
        slider.high,
        step=slider.step,
        **bound(f"{key}-{name}", value, lambda new: _set_address(lesson=key, **{name: new})),
    )
    return value


def _take_away(lesson: Lesson, shown: Demonstration, again: Callable[[], None]) -> None:
    files = gwas_files(shown.study)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Draw another study", on_click=again, icon=":material/casino:")
        if st.button("Open these data in Results", help="Your own data stay loaded."):
            origin = f"Simulated data from the lesson: {lesson.title}."
            session().show_simulated(
                files, f"{origin} The true effect is {shown.truth:,g}.", "learn"
            )
            navigation.go_to("results")
        for label, file in zip(("Exposure file", "Outcome file"), files, strict=True):
            assert isinstance(file.content, bytes)
            download(label, file.name, file.content)
        st.caption("All data are simulated. Copy the page's address to share these settings.")


def repeat_study(lesson_study: Scenario | None, seed: int) -> None:
    if lesson_study is None:
        st.caption("This lesson has no study of its own to repeat, so choose one.")
    names = [_THIS_LESSON] * (lesson_study is not None) + list(SCENARIOS)
    name = st.selectbox("Study to repeat", names, format_func=lambda key: SCENARIOS.get(key, key))
    chosen = lesson_study if name == _THIS_LESSON and lesson_study else _scenario_from_sliders(name)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        methods = st.multiselect(
            "Methods", MULTI_SNP_METHODS, _REPEATED, format_func=lambda key: METHODS[key].label
        )
        asked = st.number_input("Repeats", 10, _MOST_ON_A_PAGE, 500, 100, width=150)
        start = st.button("Run", type="primary", disabled=not methods)
    if not methods:
        return
    replicates = min(asked, _MOST_ON_A_PAGE, most_replicates(chosen, methods, PAGE_BUDGET))
    if replicates < asked:
        st.caption(f"These settings are slow, so the study is repeated {replicates:,} times.")
    request, state = (chosen, replicates, methods, seed), session()
    if start:
        with progress_bar(is_heavy=True) as progress:
            state.repeats = (
                request,
                repeat(chosen, replicates, methods, seed=seed, progress=progress),
            )
    if state.repeats and state.repeats[0] == request:
        _show(state.repeats[1], chosen.beta)


def _scenario_from_sliders(name: str) -> Scenario:
    defaults, columns = scenario(name), st.columns(3, gap="medium")
    applicable = {key: item for key, item in PARAMETERS.items() if name in item.scenarios}
    values: dict[str, Any] = {}
    for position, (key, item) in enumerate(applicable.items()):
        column, default, widget = (
            columns[position % 3],
            getattr(defaults, key),
            f"repeat-{name}-{key}",
        )
        if item.options:
            options = list(item.options)
            values[key] = column.radio(
                item.label, options, options.index(default), item.options.__getitem__, key=widget
            )
        else:
            values[key] = column.slider(
                item.label, item.low, item.high, default, item.step, key=widget
            )
    return scenario(name, **values)


def _show(results: dict[str, Performance], truth: float) -> None:
    text_table(performance_table(results))
    rate = (
        "Power is the share of studies with p < 0.05. Set the true effect to 0 for false positives."
        if truth
        else "The true effect is 0, so a sound method has 5% false positives (p < 0.05)."
    )
    st.caption(f"{rate} 95% of intervals should hold the truth. ± is the Monte Carlo error.")
    spread, qq = side_by_side("repeats")
    with spread:
        chart(estimate_spread(results, truth), "estimates", "Spread of each method's estimates")
    with qq:
        chart(p_value_qq({k: r.log10_p for k, r in results.items()}), "qq", "QQ plot of p-values")
