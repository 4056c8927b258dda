"""One simulated trial, in each format and layout that people bring."""

import gzip
import io
import json
import lzma
import sys

import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import rdata
from helpers import assert_kept, simulated_trial
from pyarrow import feather, parquet

import polece
from polece.common import defaults
from polece.reading import read
from polece.reading.dialect import Dialect
from polece.reading.formats import encodings
from polece.reading.read import parse_table, read_table

DATA = simulated_trial(60)[["arm", "y", "cluster"]].round(2).sort_values("arm", ignore_index=True)
CSV = DATA.to_csv(index=False)
CODED, NAMES = DATA.assign(arm=DATA.arm.map("abc".index)), {"arm": dict(enumerate("abc"))}
OPTIONS = {"outcome": "y", "arm": "arm", "cluster": "cluster", "draws": 1_000}
RIGHT = polece.trial(DATA, **OPTIONS)


def merged(path):
    book = openpyxl.Workbook()
    for row in [["A simulated trial"], list(DATA), *DATA.to_numpy().tolist(), [], ["Made up."]]:
        book.active.append(row)
    book.active.merge_cells("A1:C1")
    for rows in DATA.groupby("arm").indices.values():
        book.active.merge_cells(f"A{rows[0] + 3}:A{rows[-1] + 3}")
    book.save(path)


def with_line(extra):
    return lambda path: path.write_text(CSV.replace("\n", f"\n{extra}\n", 1))


LONG_IDS = pa.array([*(DATA.cluster + 2**60), None])
WRITERS = {
    "feather": DATA.to_feather,
    "index.parquet": DATA.set_index(["cluster", "arm"]).to_parquet,
    "ids.parquet": lambda path: parquet.write_table(
        pa.table({"y": [*DATA.y, 0], "arm": [*DATA.arm, "a"], "cluster": LONG_IDS}), path
    ),
    "sav": lambda path: pyreadstat.write_sav(CODED, path, variable_value_labels=NAMES),
    "xpt": lambda path: pyreadstat.write_xport(DATA, path),
    "rds": lambda path: rdata.write_rds(
        path, DATA.astype({"arm": object}).astype({"arm": "category"})
    ),
    "RData": lambda path: rdata.write_rda(path, {"n": 1, "trial": DATA.astype({"arm": object})}),
    "xlsx": merged,
    "csv.xz": lambda path: path.write_bytes(lzma.compress(CSV.encode())),
    "survey.csv": with_line('Arm,"Score, today",Class\n"{""ImportId"":""a""}",{},{}'),
    "questions.csv": with_line("Which arm?,Your score,Your class"),
    "notes.csv": lambda path: path.write_text(f"{CSV}Note: 60 rows, simulated\nAll of it,,\n"),
    "answers.csv": DATA.assign(said='Well, "fine",\nI think, really,\nso far').to_csv,
}


@pytest.mark.parametrize("form", WRITERS)
def test_every_form_gives_the_same_result(tmp_path, form):
    WRITERS[form](path := tmp_path / f"trial.{form}")
    found = polece.trial(path, **OPTIONS)
    assert (found.polece.policy, found.polece.bound) == ("c", pytest.approx(RIGHT.polece.bound))
    assert_kept(found.to_dict()["columns"], RIGHT.to_dict()["columns"])


def test_frames_of_other_libraries():
    class Frame:  # all that polars needs to offer
        def __arrow_c_stream__(self, requested_schema=None):
            return table.__arrow_c_stream__(requested_schema)

    table = pa.table(DATA.astype({"arm": "category"}))
    for data in (table, table.to_batches()[0], Frame(), DATA.set_index("cluster")):
        assert polece.trial(data, **OPTIONS) == RIGHT


def test_a_missing_library_names_the_extra(tmp_path, monkeypatch):
    WRITERS["sav"](tmp_path / "trial.sav")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(polece.InputError, match=r'pyreadstat.*pip install "\.\[formats\]"'):
        polece.trial(tmp_path / "trial.sav", **OPTIONS)


@pytest.mark.parametrize(("label", "encoding"), [("5 € – cash", "cp1252"), ("Деньги", "cp1251")])
def test_old_stata_files_honour_the_encoding(label, encoding):
    raw, file = label.encode(encoding).decode("latin-1"), io.BytesIO()
    frame = pd.DataFrame({"text": [raw], "code": [1]})
    frame.to_stata(file, version=117, value_labels={"code": {1: raw}})
    dialect = Dialect(encoding=None if encoding == "cp1252" else encoding)
    table = parse_table(file.getvalue(), "old.dta", ["text", "code"], dialect)
    assert table.labels("text").names == table.labels("code").names == (label,)


@pytest.mark.parametrize("strays", [{9: '"moved'}, {9: '"a', 10: 'b"'}, {9: '"a', 50: '"b, c"'}])
@pytest.mark.parametrize("first", [False, True])
def test_a_stray_quote_never_loses_rows(strays, first):
    notes = ["note", *(strays.get(at, "ok") for at in range(60))]
    pairs = zip(notes, CSV.splitlines(), strict=True)
    text = "\n".join(",".join(pair if first else pair[::-1]) for pair in pairs)
    with pytest.raises(polece.InputError, match=r"line 11 .* quotation mark"):
        parse_table(text.encode(), "trial.csv", ["arm", "y"])


@pytest.mark.parametrize(
    ("module", "limit", "content"),
    [
        (encodings, "MAX_LINE", b"arm,y\na," + b"1" * 2 * encodings.CHUNK),
        (defaults, "MAX_SMALL_ROWS", b"arm,y" + b"\n" * 5_000),
        (read, "MAX_UNPACKED", b"PAR1" + bytes(5_000)),
    ],
    ids=["line", "lines", "binary"],
)
def test_a_small_file_that_unpacks_hugely_is_refused(monkeypatch, module, limit, content):
    monkeypatch.setattr(module, limit, 1_000)
    with pytest.raises(polece.SizeError, match="limit of 1,000"):
        parse_table(gzip.compress(content), "bomb.gz", ["arm", "y"])


@pytest.mark.parametrize(
    ("suffix", "write"),
    [
        ("parquet", DATA.to_parquet),
        ("feather", DATA.to_feather),
        ("dta", DATA.to_stata),
        ("sav", WRITERS["sav"]),
        ("rds", WRITERS["rds"]),
        ("xlsx", merged),
    ],
)
def test_too_many_rows_are_refused_in_every_format(monkeypatch, tmp_path, suffix, write):
    write(path := tmp_path / f"trial.{suffix}")
    monkeypatch.setattr(defaults, "MAX_SMALL_ROWS", 50)
    with pytest.raises(polece.SizeError, match="past the limit of 50"):
        polece.trial(path, **OPTIONS)


def test_too_many_columns_and_one_text_repeated_hugely_are_refused(monkeypatch, tmp_path):
    with pytest.raises(polece.SizeError, match="60,002 columns"):
        parse_table(b"arm,y" + b",c" * 60_000 + b"\n", "wide.csv", ["arm", "y"])
    DATA.assign(arm="a" * 1_000).to_parquet(tmp_path / "long.parquet")
    monkeypatch.setattr(defaults, "MAX_UNPACKED", 10_000)
    with pytest.raises(polece.SizeError, match="bytes of text"):
        polece.trial(tmp_path / "long.parquet", **OPTIONS)


def workbook(path, rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: sheet.cell(1_048_576, 16_384, "x"),
        lambda sheet: sheet.merged_cells.add("E1:Z1048576"),
    ],
)
def test_a_far_cell_or_a_vast_merged_range_costs_nothing(tmp_path, change):
    path = workbook(tmp_path / "far.xlsx", [list(DATA), *DATA.to_numpy().tolist()], change)
    assert polece.trial(path, **OPTIONS).polece == RIGHT.polece


def test_formulas_without_values_are_named_only_if_they_are_used(tmp_path):
    rows = [[*DATA, "twice"], *([*row, "=B2*2"] for row in DATA.to_numpy().tolist())]
    path = workbook(tmp_path / "formulas.xlsx", rows)
    assert polece.trial(path, **OPTIONS).polece == RIGHT.polece
    with pytest.raises(polece.InputError, match=r"'twice' .* never calculated"):
        polece.trial(path, covariates="twice", **OPTIONS)


@pytest.mark.parametrize(
    ("rows", "best"),
    [
        ([0.05, 0.001, "3%", "0.1%"], 5),
        ([0.05, 0.001, 0.03, 0.001], 0.05),
        (["5%", 0.001, "3%", 0.001], 5),
    ],
)
def test_percent_cells_keep_their_numbers_unless_set_against_text(command, tmp_path, rows, best):
    def as_percent(sheet):
        for cell in (*sheet["B"], *sheet["C"]):
            cell.number_format = "0.0%"

    path = workbook(
        tmp_path / "p.xlsx", [["p", "v", "se"], ["a", *rows[:2]], ["b", *rows[2:]]], as_percent
    )
    flags = "--label", "p", "--value", "v", "--se", "se", "--json", "--where", "v>=3%"
    found = json.loads(command("select", path, *flags))["rules"]["polece"]
    assert (found["policy"], found["value"], found["std_error"]) == (
        "a",
        best,
        pytest.approx(best / 50),
    )


@pytest.mark.parametrize(
    "odd",
    [pa.array([[1]] * 60), pa.array([b"\xff"] * 60), pa.array([2**31 - 1] * 60, pa.date32())],
    ids=["list", "binary", "date"],
)
@pytest.mark.parametrize("write", [parquet.write_table, feather.write_feather])
def test_an_arrow_type_that_is_not_understood_is_named_only_if_it_is_used(tmp_path, odd, write):
    write(pa.table(DATA).append_column("odd", odd), path := tmp_path / "trial.arrow")
    assert polece.trial(path, **OPTIONS).polece == RIGHT.polece
    with pytest.raises(polece.InputError, match=r"'odd' .* Arrow type"):
        polece.trial(path, covariates="odd", **OPTIONS)


@pytest.mark.parametrize("encoding", ["latin-1", "L1", "utf_8_sig", "windows-1252"])
def test_pythons_names_for_encodings_work_in_spss_files(tmp_path, encoding):
    WRITERS["sav"](tmp_path / "trial.sav")
    pyreadstat.write_por(CODED, tmp_path / "trial.por")
    for path in tmp_path.iterdir():
        assert len(read_table(path, ["y"], Dialect(encoding=encoding))) == 60
