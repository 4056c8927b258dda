"""The policy classes. A problem gets the first that fits it."""

from polece.classes import allocations, cells, lotteries, menus, trees, unlisted
from polece.classes.protocol import Kind
from polece.errors import not_found
from polece.files import Json
from polece.problem import Problem

KINDS = trees.KIND, lotteries.KIND, allocations.KIND, unlisted.KIND, cells.KIND, menus.KIND


def kind_for(problem: Problem) -> Kind:
    return next(kind for kind in KINDS if kind.fits(problem))


def kind_of(selection: Json) -> Kind:
    named = {kind.name: kind for kind in KINDS}
    if selection["kind"] not in named:
        raise not_found("kind of policy", selection["kind"], named, "this release")
    return named[selection["kind"]]
