"""The controls of settings, made from their declarations."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from bwmr_core.dashboard.session.workspace import Workspace
from bwmr_core.dashboard.widgets.controls import bound
from bwmr_core.settings import NAME_LENGTH, SETTINGS, TRAIT_SETTINGS, Setting, is_given

_COUNTS = ("cases", "controls", "prevalence")


def _control(
    setting: Setting, key: str, value: Any, store: Callable[[Any], object], **looks: Any
) -> None:
    looks = {"label": setting.label, "help": setting.help} | looks
    if setting.choices:
        label_of = setting.choices.__getitem__
        st.selectbox(
            options=setting.choices, format_func=label_of, **looks, **bound(key, value, store)
        )
    elif setting.suggested:
        _list_of_numbers(setting, key, value, store, looks)
    elif setting.limits:
        kind: Any = int if isinstance(setting.default, int) else float
        unset = "If known" if setting.default is None else f"Usually {setting.default:g}"
        looks.setdefault("placeholder", unset)
        st.number_input(
            min_value=kind(setting.limits[0]),
            max_value=kind(setting.limits[1]),
            value=None,
            format="%d" if kind is int else "%.10g",
            **looks,
            **bound(
                key,
                value if is_given(value) else None,
                lambda new: store(setting.default if new is None else new),
            ),
        )
    elif isinstance(setting.default, bool):
        st.checkbox(**looks, **bound(key, value, store))
    else:
        st.text_input(max_chars=NAME_LENGTH, **looks, **bound(key, value, store))


def _list_of_numbers(
    setting: Setting, key: str, value: float, store: Callable[[Any], object], looks: dict[str, Any]
) -> None:
    """Suggested values, to which the user can type another."""
    shown_default = looks.pop("usual", setting.default)
    looks["help"] += " You can type another value."
    unset = [] if is_given(setting.default) else [f"{shown_default:g} when selecting"]

    def store_typed(text: str) -> None:
        try:
            typed = setting.default if text in unset else float(text)
        except ValueError:
            typed = text
        store(typed)

    st.selectbox(
        options=[*unset, *(f"{option:g}" for option in sorted({*setting.suggested, value}))],
        accept_new_options=True,
        **looks,
        **bound(key, f"{value:g}" if is_given(value) else unset[0], store_typed),
    )


def setting_control(work: Workspace, name: str, **looks: Any) -> None:
    def store(value: Any) -> None:
        work.change(**{name: value})

    _control(SETTINGS[name], f"{name}-{work.serial}", getattr(work.settings, name), store, **looks)


def settings_section(work: Workspace, section: str, **looks: dict[str, Any]) -> None:
    """Those that this kind of analysis takes, and that can still be changed."""
    names = [
        name
        for name, setting in SETTINGS.items()
        if setting.section == section and work.can_change(name)
    ]
    columns = st.columns(3)
    for at, name in enumerate(names):
        with columns[3 * at // len(names)]:
            setting_control(work, name, **looks.get(name, {}))


def trait_control(work: Workspace, key: str, part: str, **looks: Any) -> None:
    """One part of what is said about the trait in the slot `key`."""
    value, store = getattr(work.description(key), part), partial(work.describe, key, part)
    _control(TRAIT_SETTINGS[part], f"{key}_{part}-{work.serial}", value, store, **looks)


def trait_controls(work: Workspace, key: str, read_name: str = "") -> None:
    name, units, scale = st.columns([5, 3, 5])
    with name:
        label = f"{work.title(key).capitalize()} name"
        trait_control(work, key, "name", label=label, placeholder=read_name, help=None)
    with units:
        trait_control(work, key, "units", placeholder="e.g. SD", help=None)
    with scale:
        trait_control(work, key, "scale")
    further_controls(work, key)


def further_controls(work: Workspace, key: str) -> None:
    """Counts are asked only of a trait that the user has called yes/no, or has given some for."""
    said = work.description(key)
    if said.scale not in ("auto", "linear") or any(getattr(said, part) for part in _COUNTS):
        for column, part in zip(st.columns(3), _COUNTS, strict=True):
            with column:
                trait_control(work, key, part)
