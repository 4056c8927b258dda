"""The files of statistical packages: Stata, SPSS, SAS and R."""

import io
from collections import Counter
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import IO, Any

import pandas as pd

from polece.errors import InputError, listing
from polece.reading.formats.arrow import with_index
from polece.reading.formats.encodings import from_latin1
from polece.reading.labels import clean, columns_to_keep, fold, label_of
from polece.reading.numbers import MISSING
from polece.reading.table import Table


def _library(module: str, name: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f"to read {name}, run: pip install 'polece[formats]'") from error


def _table(frame: pd.DataFrame, name: str, sets: Mapping[str, Mapping[Any, str]]) -> Table:
    labels: dict[str, dict[float, str]] = {}
    for column, named in sets.items():
        texts = {code: clean(text) for code, text in named.items()}
        repeats = Counter(texts.values())
        labels[column] = {  # two codes with one label stay two arms
            code if isinstance(code, str) else float(code): (  # type: ignore[misc]
                text if repeats[text] == 1 and text not in MISSING else f"{text} ({label_of(code)})"
            )
            for code, text in texts.items()
        }
    return Table(frame, name, MISSING, labels, usual_marks="")


def read_stata(
    stream: IO[bytes], name: str, wanted: Sequence[str], everything: bool, encoding: str | None
) -> Table:
    reader: Any = pd.read_stata(stream, iterator=True, convert_categoricals=False)
    with reader:
        frame, sets = reader.read(), reader.value_labels()
        # pandas has no public way to tell which column uses which set of labels, or the version.
        uses, version = vars(reader)["_lbllist"], vars(reader)["_format_version"]

    def decoded(texts: Any) -> list[str]:
        """Before Stata 14 a file does not state its encoding."""
        return from_latin1(list(texts), name, encoding) if version < 118 else list(texts)

    frame.columns = decoded(frame.columns)
    kept = columns_to_keep(list(frame.columns), wanted, everything)
    labels = {}
    for at in kept:
        column, named = frame.columns[at], sets.get(uses[at], {})
        labels[column] = dict(zip(named, decoded(named.values()), strict=True))
        if version < 118 and pd.api.types.is_string_dtype(frame[column]):
            texts = frame[column].unique()
            frame[column] = frame[column].map(dict(zip(texts, decoded(texts), strict=True)))
    return _table(frame.iloc[:, kept], name, labels)


def read_spss_or_sas(content: bytes, name: str, form: str, encoding: str | None) -> Table:
    """Values that the file itself declares missing are missing."""
    read = getattr(_library("pyreadstat", name), f"read_{form}")
    frame, about = read(io.BytesIO(content), **({"encoding": encoding} if encoding else {}))
    return _table(frame, name, about.variable_value_labels)


def read_r(content: bytes, name: str, wanted: Sequence[str], encoding: str | None) -> Table:
    rdata = _library("rdata", name)
    labelled: dict[int, Mapping[Any, str]] = {}

    def frame_of(columns: Any, attributes: Any) -> Any:
        frame = rdata.conversion.DEFAULT_CLASS_MAP["data.frame"](columns, attributes)
        frame.attrs = {str(key): labelled.get(id(item), {}) for key, item in columns.items()}
        return frame

    def with_labels(values: Any, attributes: Any) -> Any:
        if (named := attributes.get("labels")) is not None:
            labelled[id(values)] = dict(zip(named.values, named[named.dims[0]].values, strict=True))
        return values

    classes = rdata.conversion.DEFAULT_CLASS_MAP | {
        "data.frame": frame_of,
        "haven_labelled": with_labels,
        "Date": lambda values, _: pd.to_datetime(pd.Series(values), unit="D").to_numpy(),
        "POSIXct": lambda values, _: pd.to_datetime(pd.Series(values), unit="s").to_numpy(),
    }
    parsed = rdata.parser.parse_data(content, extension=".rda" if content[:2] == b"RD" else ".rds")
    found = rdata.conversion.convert(parsed, classes, default_encoding=encoding)
    objects = found if isinstance(found, dict) else {name: found}
    frames = {str(key): item for key, item in objects.items() if isinstance(item, pd.DataFrame)}
    fitting = [key for key, item in frames.items() if {*map(fold, wanted)} <= {*map(fold, item)}]
    if not frames:
        raise InputError(f"{name} holds no data frame")
    if len(fitting) > 1:
        raise InputError(f"several data frames in {name} fit ({listing(fitting)}); save just one")
    frame = frames[next(iter(fitting or frames))]
    return _table(
        with_index(frame.rename(columns=str)), name, {str(k): v for k, v in frame.attrs.items()}
    )
