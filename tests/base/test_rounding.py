import pytest
from hypothesis import given
from hypothesis import strategies as st

from exo3d.base.rounding import against
from exo3d.base.text import file_name


@pytest.mark.parametrize(
    ("value", "limit", "texts"),
    [
        (0.0001055, 2, ("0", "2")),
        (-1.421e-14, 0, ("0", "0")),
        (112.53, 494, ("113", "494")),
        (0.2117, 0.35, ("0.212", "0.35")),
        (float("nan"), 1, ("nan", "1")),
        (3.2e12, 1, ("3.2e+12", "1")),
    ],
)
def test_a_value_is_rounded_to_what_matters(value, limit, texts):
    assert against(value, limit) == texts


@given(st.floats(-1000, 1000), st.floats(1e-6, 10))
def test_a_failure_never_reads_as_a_pass(limit, excess):
    value, shown_limit = against(limit + excess, limit, passed=False)
    assert float(value) > float(shown_limit)


@given(st.lists(st.text("aA -./é", max_size=4), min_size=2, unique=True))
def test_file_names_are_plain_and_distinct(texts):
    names = [file_name(text) for text in texts]
    assert len(set(names)) == len(texts)
    assert all(set(name) <= set("abcdef0123456789-") for name in names)
