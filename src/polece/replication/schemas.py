"""Check a record against a schema. Each schema is parsed once, however many records it checks."""

from functools import cache
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from polece.errors import InputError, not_found
from polece.replication.study import Study, load_study


@cache
def _validator(schema: str) -> jsonschema.Draft202012Validator:
    text = Path(__file__).with_name(schema).read_text(encoding="utf-8")
    return jsonschema.Draft202012Validator(yaml.safe_load(text))


def checked_study(path: Path) -> Study:
    study = load_study(path)
    check_against("study.schema.yaml", study.spec, path)
    for variant, changes in study.variants.items():
        check_against("study.schema.yaml", study.changed(changes).spec, f"{path} ({variant})")
    return study


def check_against(schema: str, record: Any, where: object) -> None:
    """Raise the schema's most telling complaint as one line."""
    error = jsonschema.exceptions.best_match(_validator(schema).iter_errors(record))
    if error is None:
        return
    place = f"{where}" + (f" at {error.json_path[2:]}" if error.path else "")
    rules: Any = error.schema
    if error.validator == "additionalProperties" and isinstance(error.instance, dict):
        unknown = next(key for key in error.instance if key not in rules["properties"])
        raise not_found("setting", unknown, rules["properties"], f"the schema for {place}")
    choice = error.validator in ("oneOf", "anyOf", "not", "pattern") and "description" in rules
    raise InputError(f"{place}: {rules['description'] if choice else error.message}")
