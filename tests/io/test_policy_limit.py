"""Losses capped by a column of policy limits."""

import numpy as np
import pytest

import siph
from siph.io import Choices, build_reading, guess_roles, read_table

CLAIMS = b"Claim ID;Paid;Policy limit\nA;120,5;500\nB;500;500\nC;500;1000\nD;1000;1000\nE;2500;\nF;70;-99\n"


@pytest.mark.parametrize("choices", [{}, {"time": "Paid", "limit": "policy limit"}])
def test_a_loss_that_reaches_its_own_limit_is_censored(choices):
    data = siph.read_lifetimes(CLAIMS, **choices)
    assert data.time.tolist() == [120.5, 500, 500, 1000, 2500, 70]
    assert np.isinf(data.upper).tolist() == [False, True, False, True, False, False]
    assert "Taken as censored: 2 rows at or above “Policy limit”." in data.notes


def test_a_speed_limit_is_no_policy_limit():
    assert siph.read_lifetimes(b"time,speed limit\n70,50\n20,30\n90,50\n").counts()["right"] == 0


def test_a_limit_is_refused_for_joint_losses():
    with pytest.raises(siph.DataError, match="one column of losses"):
        siph.read_lifetimes(b"a,b,limit\n1,2,5\n5,3,5\n", time=["a", "b"], limit="limit")


def test_an_unused_limit_is_pointed_out():
    assert any("could be a policy limit" in note for note in siph.read_lifetimes(CLAIMS, time="Paid").notes)


LISTING = b"""Date of Loss,Status,Paid,Outstanding,Total Incurred,Policy Limit,Reporting Threshold
2021-08-01,Closed,260,0,260,500,250
2019-05-05,Closed,500,0,500,500,250
2020-02-11,Closed,1000,0,1000,1000,250
2022-03-17,Open,80,540,620,1000,250
2023-06-30,Closed,310,0,310,2000,250
"""


@pytest.mark.parametrize(
    ("answer", "censored"),
    [({"ignore": "Status"}, [500, 1000]), ({"event_values": "closed"}, [500, 1000, 620])],
)
def test_a_claims_status_does_not_hide_its_limit(answer, censored):
    table, choices = read_table(LISTING, Choices()), Choices(time="Total Incurred")
    with pytest.raises(siph.AmbiguityError) as which:
        guess_roles(table, Choices())
    assert list(which.value.choices) == ["Paid", "Outstanding", "Total Incurred"]
    with pytest.raises(siph.AmbiguityError, match="All are final"):
        guess_roles(table, choices)
    data = build_reading(table, guess_roles(table, choices.replace(**answer))).lifetimes
    assert (data.time[data.right_censored].tolist(), data.entry.tolist()) == (censored, [250] * 5)


def test_with_explicit_roles_a_note_names_a_limit_that_is_reached():
    data = siph.read_lifetimes(LISTING, "Total Incurred", event="Status", event_values="closed")
    assert data.right_censored.sum() == 1
    assert any("“Policy Limit” is not used" in note for note in data.notes)
