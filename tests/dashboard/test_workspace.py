"""Whatever a user does, the result is that of the files and settings on show, under their names."""

import pandas as pd
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from bwmr_core import InputError, Settings, analyse
from bwmr_core.common.progress import silent
from bwmr_core.dashboard.session.keeping import Keeper
from bwmr_core.dashboard.session.state import Session
from bwmr_core.settings import SIDES
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.text.source import Source
from tests.support import as_file, codes, paired_table, snp_values, study_tables

(FIRST, SECOND), (THIRD, _) = study_tables(8, beta=2), study_tables(8, seed=5)
LONG = pd.concat([FIRST.assign(trait="LDL"), THIRD.assign(trait="HDL")])
WIDE = SECOND.assign(beta_men=THIRD["beta"], se_men=THIRD["se"])
FILES = [
    as_file(table, name=f"{at}.csv").source for at, table in enumerate([FIRST, SECOND, LONG, WIDE])
]
PAIRED = as_file(
    paired_table(analyse(as_file(FIRST), as_file(SECOND)).effects), name="p.csv"
).source
CHANGES = [
    {"standardise": True},
    {"palindromes": "drop"},
    {"instruments": "select"},
    {"p_threshold": 5e-8},
    {"p_threshold": 1e-20},
    {"p_threshold": Settings.p_threshold},
    {"steiger_filter": True},
]


def outcome_of(compute):
    try:
        analysis = compute()
    except InputError as error:
        return str(error)
    names = analysis.exposure.name, analysis.outcome.name
    return snp_values(analysis), names, dict(analysis.dropped), codes(analysis)


class Exploring(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.session = Session()
        self.space.put("exposure", FILES[2])
        self.space.put("outcome", FILES[3])
        self.space.choose("exposure", trait="LDL")
        self.excluded_for = self.selected_for = None

    @property
    def space(self):
        return self.session.workspace

    def trait(self, side):
        """What a person would call the trait in this slot."""
        slot = self.space.slots.get(side)
        return slot and f"{slot.source.name} {slot.choices.trait} {slot.choices.study or 'beta'}"

    def traits(self):
        return frozenset(map(self.trait, SIDES))

    @rule(side=st.sampled_from(SIDES), file=st.sampled_from([*FILES, *FILES, None]))
    def put(self, side, file):
        self.space.put(side, file)
        if file:
            assert self.space.slots[self.space.given_as(side)].source is file

    @rule(file=st.sampled_from([PAIRED, None]))
    def put_one_file(self, file):
        self.space.put_one_file(file)
        assert self.space.settings == Settings()

    @precondition(lambda self: self.space.is_complete and not self.space.one_file)
    @rule(file=st.sampled_from([FILES[0], None]))
    def select_elsewhere(self, file):
        before = self.space.settings
        self.space.put("selection", file)
        self.selected_for = self.trait("exposure")
        assert self.space.settings == before

    @rule(side=st.sampled_from(SIDES), at=st.integers(0, 1))
    def choose(self, side, at):
        source = getattr(self.space.slots.get(side), "source", None)
        if source is FILES[2]:
            was_open = self.space.slots[side].choices.trait is None
            self.space.choose(side, trait=["LDL", "HDL"][at])
            if was_open:
                self.selected_for = self.trait("exposure")
        elif source is FILES[3]:
            self.space.choose(side, study=["beta", "men"][at])

    @rule(side=st.sampled_from(SIDES))
    def describe(self, side):
        slot = self.space.slots.get(side)
        if slot and (slot.source is not FILES[2] or slot.choices.trait):
            self.space.change(**{f"{side}_name": self.trait(side), f"{side}_scale": "log_odds"})

    @precondition(lambda self: not isinstance(self.result(), str) and self.space.slots)
    @rule()
    def exclude(self):
        self.space.change(exclude=("rs2",))
        self.excluded_for = self.traits()

    @precondition(lambda self: self.space.is_complete and not self.space.reopened)
    @rule(change=st.sampled_from([*CHANGES, "swap", "swap", "again"]))
    def change(self, change):
        action = {"swap": self.space.swap, "again": self.space.start_again}.get(str(change))
        action() if action else self.space.change(**change)
        assert change != "again" or not self.space.unusual_settings()

    @rule()
    def open_a_second_tab(self):
        first, self.session = self.session, self.session.fork()
        first.release()

    @precondition(lambda self: not isinstance(self.result(), str))
    @rule()
    def save_and_reopen(self):
        before = self.result()
        self.session.reopen(Source("analysis.json", self.space.analysis(silent).to_bytes()))
        assert self.result() == before

    def result(self):
        return outcome_of(lambda: self.space.analysis(silent)) if self.space.is_complete else ""

    @invariant()
    def is_what_the_visible_files_give(self):
        space = self.space
        if space.is_complete and not space.reopened:
            files = {side: Sumstats(s.source, side, s.choices) for side, s in space.slots.items()}
            assert self.result() == outcome_of(lambda: analyse(settings=space.settings, **files))

    @invariant()
    def nothing_outlives_its_trait(self):
        said = self.space.settings
        if not self.space.reopened:
            for side in SIDES:
                described = getattr(said, f"{side}_name"), getattr(said, f"{side}_scale")
                assert described in (("", "auto"), (self.trait(side), "log_odds"))
            assert not said.exclude or self.excluded_for == self.traits()
            assert "selection" not in self.space.slots or self.selected_for == self.trait(
                "exposure"
            )


TestExploring = Exploring.TestCase
TestExploring.settings = hypothesis_settings(max_examples=25, stateful_step_count=16)


def with_file(session, size):
    session.own.put(
        "exposure", Source("e.csv", FILES[0].content + b"#%999d\n" % 0 * (size // 1000))
    )
    return session


def test_work_needs_both_its_browser_and_its_token():
    keeper = Keeper(Session)
    token, work = keeper.arrive("teacher", None, "tab")
    with_file(work, 0)
    keeper.leave("tab")
    assert keeper.arrive("pupil", token, "other")[1].own.is_empty
    assert keeper.arrive("teacher", None, "new tab")[1].own.is_empty
    assert keeper.arrive("teacher", token, "reloaded") == (token, work)
    other_token, copy = keeper.arrive("teacher", token, "duplicate")
    copy.own.put("exposure", None)
    assert other_token != token and not work.own.is_empty


def test_absent_work_is_bounded_in_time_and_memory_and_can_be_forgotten():
    keeper, works = Keeper(Session), []
    for tab in "abcd":
        works.append(with_file(keeper.arrive(tab, None, tab)[1], 10**6))
        keeper.leave(tab if tab != "d" else "")

    def kept():
        return [not work.own.is_empty for work in works]

    keeper.sweep(seconds=60, most_bytes=3e6, most_entries=9)
    assert kept() == [False, True, True, True]
    keeper.forget("c")
    assert kept() == [False, True, False, True]
    keeper.sweep(seconds=0, most_bytes=3e6, most_entries=9)
    assert kept() == [False, False, False, True]
