import codecs
import csv
import io
import os

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from exo3d import InputError
from exo3d.base.text import mark_formulas, read_text, spreadsheet_text, unmark_formulas

TEXT = 'name = "Zoë, 5°"\nmass = 60\n'


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
    ],
    ids=lambda content: content[:4].hex(),
)
def test_every_common_way_of_saving_reads_the_same(tmp_path, content):
    (tmp_path / "file").write_bytes(content)
    assert read_text(tmp_path / "file", 1000) == TEXT


def test_a_guessed_code_page_is_announced(tmp_path):
    (tmp_path / "file").write_bytes(TEXT.encode("cp1252"))
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        assert read_text(tmp_path / "file", 1000) == TEXT


@pytest.mark.parametrize(("declared", "actual"), [("Shift_JIS", "shift_jis"), ("UTF-16", "utf-8"), ("nope", "utf-8")])
def test_an_xml_declaration_is_used_only_where_it_helps(tmp_path, declared, actual):
    text = f'<?xml version="1.0" encoding="{declared}"?><robot name="膝"/>'
    (tmp_path / "file").write_bytes(text.encode(actual))
    assert read_text(tmp_path / "file", 1000) == text


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: None, "does not exist"),
        (lambda path: path.mkdir(), "is a folder"),
        (os.mkfifo, "not a regular file"),
        (lambda path: path.write_bytes(b"\x89PNG\r\n\x1a\n\0\0"), "not a text file"),
        (lambda path: path.write_text("x" * 1001), "over the limit"),
    ],
)
def test_what_is_no_small_text_file_is_refused_by_name(tmp_path, make, message):
    make(tmp_path / "input")
    with pytest.raises(InputError, match=f"input .*{message}"):
        read_text(tmp_path / "input", 1000)


@given(st.text("a,;\t\n \xa0\"'=+-@", max_size=12))
@example('a;"=1')
@example("a; \t -1")
@example("a;'=1")
def test_no_way_of_splitting_finds_a_formula_and_marks_can_be_undone(text):
    file = io.StringIO()
    csv.writer(file).writerows([[mark_formulas(text), 1], [1, spreadsheet_text(text)]])
    for delimiter in ",;\t":
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):
            rows = csv.reader(io.StringIO(file.getvalue()), delimiter=delimiter, quoting=quoting)
            assert not [cell for row in rows for cell in row if cell.strip().startswith(tuple("=+-@"))]
    assert unmark_formulas(mark_formulas(text)) == text


def test_text_that_starts_no_formula_is_left_alone():
    text = "'knee' needs 5 N m; seat-off at t=1, 'late'"
    assert spreadsheet_text(text) == text
