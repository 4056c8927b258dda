"""Check a record against a schema. Each schema is parsed once, however many records it checks."""

from functools import cache
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from polece.errors import InputError, not_found


@cache
def _validator(schema_path: Path) -> jsonschema.Draft202012Validator:
    return jsonschema.Draft202012Validator(yaml.safe_load(schema_path.read_text(encoding="utf-8")))


def check_against(schema_path: Path, record: Any, where: object) -> None:
    """Raise the schema's most telling complaint as one line."""
    error = jsonschema.exceptions.best_match(_validator(schema_path.resolve()).iter_errors(record))
    if error is None:
        return
    place = f"{where}" + (f" at {error.json_path[2:]}" if error.path else "")
    rules: Any = error.schema
    if error.validator == "additionalProperties" and isinstance(error.instance, dict):
        unknown = next(key for key in error.instance if key not in rules["properties"])
        raise not_found("setting", unknown, rules["properties"], f"the schema for {place}")
    choice = error.validator in ("oneOf", "anyOf", "not") and "description" in rules
    raise InputError(f"{place}: {rules['description'] if choice else error.message}")
