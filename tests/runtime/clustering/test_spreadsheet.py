import pytest

from runtime.clustering.spreadsheet import spreadsheet_text, typed_text


@pytest.mark.parametrize("head", ["1" * 10**5, " " * 10**5, "1." * 10**5, "mar1", "1e"], ids=range(5))
def test_a_long_cell_is_judged_without_going_back(head):
    """Each of these would take hours otherwise."""
    cell = head + "1" * 10**5 + " " * 10**5
    assert spreadsheet_text(cell + "x") == cell + "x"
    assert spreadsheet_text(cell) == f"'{cell}"
    assert typed_text(f"'{cell}") == cell
