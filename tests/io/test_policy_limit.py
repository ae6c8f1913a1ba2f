"""Losses capped by a column of policy limits."""

import numpy as np
import pytest

import siph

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
