"""Files that R itself wrote, by r_files/make.R."""

from math import nan
from pathlib import Path

import numpy as np
import pytest

import polece
from polece.reading.read import read_table

FILES = Path(__file__).parent / "r_files"
NUMBERS = {
    "wide": [2.0**53, -5, nan, 3e9],
    "declared": [1, nan, nan, 2],
    "day": [20_088, nan, 1, -1],
    "short_day": [20_088, nan, 1, -1],
    "moment": [20_088.5, nan, 1, -1],
    "wait": [1, 2, nan, 4],
    "flag": [1, nan, 0, 1],
    "count": [1, 2, 3, 4],
}


@pytest.mark.parametrize("file", ["workspace.RData", "table.rds"])
def test_each_type_keeps_its_meaning(file):
    table = read_table(FILES / file, ["arm"], everything=True)
    for name, right in NUMBERS.items():
        np.testing.assert_array_equal(table.numbers(name), right, name)
    assert table.labels("wide").names == ("-5", "3000000000", "9007199254740993")
    assert (table.labels("arm").names, list(table.labels("arm").codes)) == (
        ("B", "A"),
        [0, 1, -1, 1],
    )
    assert list(table.labels("word").codes) == [0, -1, 1, -1]
    assert (table.read_numbers("wait").unit, table.labels("declared").names) == (
        "hours",
        ("Low", "2"),
    )


def test_a_matrix_of_one_column_is_a_column():
    assert list(read_table(FILES / "workspace.RData", ["scaled"]).numbers("scaled")) == [
        -1,
        0,
        0,
        1,
    ]


@pytest.mark.parametrize(
    ("column", "cause"),
    [("imaginary", "complex"), ("grid", "matrix"), ("nested", "R list"), ("roman", "class roman")],
)
def test_a_type_that_is_not_understood_is_named(column, cause):
    with pytest.raises(polece.InputError, match=f"{column!r} .* {cause}"):
        read_table(FILES / "workspace.RData", [column])
