"""One simulated trial, in each format and layout that people bring."""

import gzip
import io
import lzma
import sys

import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import rdata
from helpers import simulated_trial
from pyarrow import parquet

import polece
from polece.reading import read
from polece.reading.dialect import Dialect
from polece.reading.formats import encodings
from polece.reading.read import parse_table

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
    assert found.to_dict()["columns"] == RIGHT.to_dict()["columns"]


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
    with pytest.raises(polece.InputError, match=r"polece\[formats\]"):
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
        (encodings, "MAX_LINE", b"arm,y\na," + b"1" * 2_000_000),
        (encodings, "MAX_LINES", b"arm,y" + b"\n" * 5_000),
        (read, "MAX_UNPACKED", b"PAR1" + bytes(5_000)),
    ],
    ids=["line", "lines", "binary"],
)
def test_a_small_file_that_unpacks_hugely_is_refused(monkeypatch, module, limit, content):
    monkeypatch.setattr(module, limit, 1_000)
    with pytest.raises(polece.SizeError, match="limit of 1,000"):
        parse_table(gzip.compress(content), "bomb.gz", ["arm", "y"])
