from functools import partial

import pytest


@pytest.fixture
def answer(bwmr):
    return lambda *words: bwmr(*words, "--json")


@pytest.fixture
def refusal(bwmr):
    return partial(bwmr, status=2)
