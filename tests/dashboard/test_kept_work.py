"""Packing a session's work and putting it back, without a browser."""

import pytest
from siph.dashboard.components.data_panel import draft
from siph.dashboard.components.keeping import keeper
from siph.dashboard.components.keeping.work import Work, restore
from siph.dashboard.session import state
from siph.dashboard.session.dataset import sample_dataset
from siph.dashboard.session.members import name_of, to_bytes
from streamlit.testing.v1 import AppTest

import siph

PASTED = b"6, 7, 9+, 10, 13, 17+"


def in_new_session(action):
    def script(action):
        import streamlit as st

        st.session_state.outcome = action()

    app = AppTest.from_function(script, args=(action,), default_timeout=60).run()
    assert not app.exception
    return app.session_state["outcome"]


def some_work():
    """A fit of pasted numbers, which are then set aside for a sample with a fit of its own."""
    for shown in (draft.Draft(draft.PASTE, "Pasted data", PASTED, guessing=True), draft.sample_draft("lung")):
        draft.show(shown)
        dataset = draft.refresh().dataset
        state.fits().add(dataset, siph.fit(dataset.lifetimes, "constant", "none", 1))
    return Work.now()


@pytest.fixture(scope="module")
def packed():
    root, members = in_new_session(some_work).packed()
    return root, {name: to_bytes(member) for name, member in members.items()}


def test_a_file_that_was_set_aside_comes_back_too(packed):
    root, members = packed
    whole, work, panel = in_new_session(lambda: (restore(root, members.get), Work.now(), draft.panel()))
    assert whole
    assert work.label() == ["Pasted data with 1 fit", "lung.csv with 1 fit"]
    assert panel.dataset is sample_dataset("lung")
    assert panel.latest[draft.PASTE].content == PASTED


def test_damage_to_one_file_leaves_the_others(packed):
    root, members = packed
    rest = {name: content for name, content in members.items() if name != name_of(PASTED)}
    whole, work = in_new_session(lambda: (restore(root, rest.__getitem__), Work.now()))
    assert (whole, work.label()) == (False, ["lung.csv with 1 fit"])


def test_only_changes_are_sent_and_nothing_above_the_limit(monkeypatch):
    sent = []
    monkeypatch.setattr(keeper.Keeper, "_send", lambda *_, **message: sent.append(message))

    def visit():
        own = keeper.Keeper()
        own.post()
        some_work()
        for _ in range(keeper.LISTING_SENDS + 1):
            own.post()
        state.fits().rename(1, "Mine")
        own.post()
        monkeypatch.setattr(keeper, "MOST_BYTES", 1000)
        state.fits().rename(1, "Again")
        own.post()
        return own.problem

    assert "over 200 MB" in in_new_session(visit)
    untouched, first, *repeats, same, renamed, too_large = sent
    assert {tuple(one["members"]) for one in repeats} == {(first["root"],)}
    assert (untouched["label"], untouched["members"]) == ([], {})
    assert sorted(first["members"]) == first["names"]
    assert (same["root"], same["members"]) == (first["root"], {})
    assert list(renamed["members"]) == [renamed["root"]]
    assert (too_large["root"], too_large["members"], too_large["label"]) == (None, {}, first["label"])
