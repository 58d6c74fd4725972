import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from study_files import write_text

from dndp_core import InputError
from dndp_core.io.count_table import read_count_table
from dndp_core.io.diagnostics import Diagnostics

ROWS = st.lists(
    st.tuples(st.integers(1, 10**12), st.sampled_from([1, -1, 0]), st.integers(0, 10**6)),
    min_size=1,
    max_size=5,
)


def read(path, **form):
    diagnostics = Diagnostics()
    table = read_count_table(path, diagnostics, **form)
    diagnostics.raise_errors()
    return [(row.link_id, row.direction, row.value) for row in table.rows]


@settings(max_examples=60)
@given(
    ROWS,
    st.sampled_from(",;\t"),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("\u00a0", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\n\n"]),
    st.sampled_from([[], ["Zählung 2024"]]),
)
def test_counts_are_the_same_however_they_were_saved(
    tmp_path, rows, delimiter, marks, encoding, end, title
):
    swap = str.maketrans({",": marks[0], ".": marks[1]})
    cells = [(str(i), str(d), f'"{n / 10:,.1f}"'.translate(swap)) for i, d, n in rows]
    lines = [*title, *map(delimiter.join, [("Link ID", "DIRECTION", " Count"), *cells])]
    (tmp_path / "c.csv").write_bytes(end.join(lines).encode(encoding))
    assert read(tmp_path / "c.csv") == [(i, d, n / 10) for i, d, n in rows]


@settings(max_examples=150)
@given(st.text('019,;."-e \nnaif', max_size=20))
def test_any_rows_give_counts_or_a_message(tmp_path, text):
    try:
        rows = read(write_text(tmp_path / "c.csv", f"link_id,count\n1,{text}"))
    except InputError as error:
        assert error.cure
    else:
        assert rows and all(count is None or 0 <= count < float("inf") for *_, count in rows)


@pytest.mark.parametrize("rows", [";count\n1;1.250\n2;980", ',count\n1,"1,250"', ",count\n1,1.250"])
def test_thousands_are_not_taken_for_decimals(tmp_path, rows):
    path = write_text(tmp_path / "c.csv", "link_id" + rows)
    with pytest.raises(InputError, match=r"line 2.*could mean"):
        read(path)
    assert read(path, decimal="," if "." in rows else ".")[0] == (1, None, 1250)


def test_a_workbook_s_sheet_is_chosen_by_name(tmp_path):
    book = Workbook()
    for name, count in (("AM", 1.125), ("PM", 7)):
        page = book.create_sheet(name)
        for row in (["Counts"], ["link_id", "direction", "count"], [4.0, "BA", count]):
            page.append(row)
    book.save(tmp_path / "c.xlsx")
    assert read(tmp_path / "c.xlsx", layer="AM") == [(4, -1, 1.125)]
    with pytest.raises(InputError, match="AM, PM"):
        read(tmp_path / "c.xlsx")
