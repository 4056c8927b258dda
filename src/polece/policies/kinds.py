"""The list of policy classes, by the name under which each is saved."""

from typing import Any

from msgspec import structs

from polece.common import files
from polece.common.files import Location
from polece.common.records import checked
from polece.errors import InputError, not_found
from polece.policies.allocations import Allocations
from polece.policies.cells import CellRules
from polece.policies.lotteries import Lotteries
from polece.policies.menus import Menu
from polece.policies.protocol import PolicyClass
from polece.policies.selection import FORMAT, Selection
from polece.policies.targeting.models import TargetModels
from polece.policies.targeting.trees import TargetTrees
from polece.policies.trees.search import Trees

KINDS: dict[str, type[PolicyClass]] = {
    kind.saved.KIND: kind
    for kind in (Menu, CellRules, Allocations, Lotteries, Trees, TargetTrees, TargetModels)
}

# The first release did not write these fields.
_LATER_FIELDS = {"plain": False, "log_scale": False, "columns": {}}
_LATER_FIELDS |= dict.fromkeys(["risk_aversion", "implied_penalty"])


def class_named(kind: object, where: object) -> type[PolicyClass]:
    if not isinstance(kind, str) or kind not in KINDS:
        raise not_found("kind of policy", kind, KINDS, f"this release, to read {where}")
    return KINDS[kind]


def load_selection(path: Location) -> Selection[Any]:
    raw = files.read_json(path)
    if not (isinstance(raw, dict) and raw.get("format") == FORMAT and "rules" in raw):
        raise InputError(
            f"{path} is not a selection.json of format {FORMAT}"
            "; give the one that --out wrote, or its folder"
        )
    kind = class_named(raw.get("kind"), path).saved
    found = checked(_LATER_FIELDS | raw, kind, path)
    valid = found.valid and checked(raw["valid"], kind, path)  # it is of the same class
    return structs.replace(found, valid=valid)
