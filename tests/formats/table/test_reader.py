import datetime
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from bridge.errors import InputError
from bridge.formats.table import Spelling, delimited, open_table, read_table, reader
from tests.support.demand import written

CLEAN = "name,from_zone,trips\nSüd,1,1250.5\nNorth End,2,30\n"
NAMES = ["from_zone", "trips"]


def zipped(text):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("table.csv", text)
    return packed.getvalue()


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    "tabs": CLEAN.replace(",", "\t"),
    "German": "sep=;\nname;from_zone;trips\nSüd;1;1.250,5\nNorth End;2;30\n",
    "French": "name;from_zone;trips\nSüd;1;1\u202f250,5\nNorth End;2;30\n",
    "thousands": 'name,from_zone,trips\nSüd,1,"1,250.5"\nNorth End,2,$30\n',
    "aligned": 'name   from_zone trips\nSüd   1   1250.5\n"North End" 2   30\n',
    "title": "Trips, by zone, 2025\n,,\n" + CLEAN,
    "padded": ' Name , From Zone , TRIPS \n Süd , 1 , 1250.5 \n "North End", 2 , 30 \n',
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "joined": "name,from_zone,trips\nSüd,1,1250.5\n\ufeffname,from_zone,trips\nNorth End,2,30",
    "separators after the rows": "name,from_zone,trips\nSüd,1,1250.5,,\nNorth End,2,30,,\n",
    "cut off": CLEAN + "West,3",
}


def assert_clean(table):
    assert table.texts("name").tolist() == ["Süd", "North End"]
    assert table.texts("from_zone").tolist() == ["1", "2"]
    assert table.numbers("trips").tolist() == [1250.5, 30]


@pytest.mark.parametrize("block", [8, delimited.BLOCK_CHARACTERS])
@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, monkeypatch, form, block):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    table = read_table(written(tmp_path, SAVED[form]), NAMES)
    assert_clean(table)
    assert table.left_out == ({"cut_off": 1} if form == "cut off" else {})


def test_parquet_reads_the_same_and_whole_floats_are_ids(tmp_path):
    frame = pd.read_csv(io.StringIO(CLEAN)).astype({"from_zone": float, "name": "category"})
    frame.to_parquet(tmp_path / "any name")
    assert_clean(read_table(tmp_path / "any name"))


def test_a_workbook_is_read_from_the_sheet_with_the_columns(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", datetime.date(2025, 1, 1)])
    sheet = book.create_sheet("Data")
    for row in [["Survey"], [], ["name", "from_zone", "trips"], ["Süd", 1, 1250.5], [], ["North End", 2.0, "30"]]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    table = read_table(tmp_path / "a.xlsx", NAMES)
    assert_clean(table)
    assert table.place(1).endswith("row 6")
    with pytest.raises(InputError, match=r'no sheet called "Dta".*Sheet, Data'):
        read_table(tmp_path / "a.xlsx", spelling=Spelling(sheet="Dta"))


@pytest.mark.parametrize("block", [4, delimited.BLOCK_CHARACTERS])
def test_a_message_names_the_line_past_empty_rows_and_cells_of_two_lines(tmp_path, monkeypatch, block):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    table = read_table(written(tmp_path, 'name,trips\n\n"two\nlines",1\nb,many\n'))
    with pytest.raises(InputError, match=r'demand.csv, line 5: "many" under trips is not a number'):
        table.numbers("trips")


@pytest.mark.parametrize(
    ("content", "point", "comma"), [('a,b\nx,"1,234"\n', 1234, 1.234), ("a;b\nx;1.234\n", 1.234, 1234)]
)
def test_an_ambiguous_number_asks_for_the_key_that_settles_it(tmp_path, content, point, comma):
    path = written(tmp_path, content)
    with pytest.raises(InputError, match=r"line 2: .* could be .* Set demand.decimal"):
        read_table(path, spelling=Spelling("demand")).numbers("b")
    assert read_table(path, spelling=Spelling(decimal=".")).numbers("b") == [point]
    assert read_table(path, spelling=Spelling(decimal=",")).numbers("b") == [comma]
    assert read_table(path).numbers("b", below_thousand=True) == [1.234]


def test_another_column_settles_the_decimal_mark(tmp_path):
    assert read_table(written(tmp_path, "a;b\n0,5;1.234\n")).numbers("b") == [1234]


def test_numbers_as_accountants_and_other_keyboards_write_them(tmp_path):
    table = read_table(written(tmp_path, "a,b\nx,(1.5)\nx,2.5-\nx,−3\nx,４．５\nx,1e2\nx,NA\nx,\n"))
    np.testing.assert_equal(table.numbers("b"), [-1.5, -2.5, -3, 4.5, 100, np.nan, np.nan])


def test_a_stray_byte_does_not_spoil_the_other_accents(tmp_path):
    table = read_table(written(tmp_path, "a,b\nSüd,Ñuñoa\n".encode() + b"Caf\xe9,x\n"))
    assert table.texts("a").tolist() == ["Süd", "Café"]


def test_a_guessed_code_page_is_a_warning_that_a_key_ends(tmp_path):
    path = written(tmp_path, "a,b\nЦентральный район,Северный вокзал\n".encode("cp1251"))
    assert "demand.encoding" in read_table(path, spelling=Spelling("demand")).findings.warnings[0]
    table = read_table(path, spelling=Spelling(encoding="cp1251"))
    assert (table.texts("b").tolist(), table.findings.warnings) == (["Северный вокзал"], [])


def test_the_guard_against_formulas_is_taken_off(tmp_path):
    assert read_table(written(tmp_path, "a,b\n'=1+1,x\n'quoted,x\n")).texts("a").tolist() == ["=1+1", "'quoted"]


def test_a_row_with_too_many_cells_is_refused_or_counted(tmp_path):
    file = open_table(written(tmp_path, "a,b\n1,2\n3,4\n5,6,7\n8,9\n"))
    with pytest.raises(InputError, match="line 4: the row has more cells than the header"):
        file.read()
    table = file.read(["b"], np.array([False, True, True]), count_broken=True)
    assert (table.numbers("b").tolist(), table.left_out) == ([4, 9], {"too_many_cells": 1})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ('a,b\n"1,2\n3,4\n5,6\n', "line 2: a quotation mark opens and never closes"),
        (b"PAR1 and no more", "damaged or cut-off Parquet"),
        (gzip.compress(CLEAN.encode())[:-12], "cut-off archive"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected Excel"),
        ("a" * 5_000_000, "line longer than the limit"),
        ("a," * 30_000, "limit of 20,000 columns"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_table(written(tmp_path, content))


def test_parquet_past_the_row_limit_is_refused_before_it_is_read(tmp_path, monkeypatch):
    pd.DataFrame({"a": range(4)}).to_parquet(tmp_path / "a.parquet")
    monkeypatch.setattr(reader, "MAX_ROWS", 3)
    with pytest.raises(InputError, match="limit of 3 rows"):
        open_table(tmp_path / "a.parquet")


def test_two_columns_of_one_name_are_refused_only_when_asked_for(tmp_path):
    table = read_table(written(tmp_path, "a,b,b\n1,2,3\n"))
    assert table.numbers("a") == [1]
    with pytest.raises(InputError, match='2 columns called "b"'):
        table.numbers("b")
