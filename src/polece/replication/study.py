"""A study file: everything that is particular to one application."""

import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from polece.defaults import MAX_STUDY_DEPTH, MAX_STUDY_ITEMS
from polece.errors import InputError
from polece.files import Json

STUDIES = Path("config/studies")


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    spec: Json

    @property
    def is_trial(self) -> bool:
        return "trial" in self.spec

    @property
    def is_simulated(self) -> bool:
        """Whether its policies are few enough to list, as the calibrated simulation needs."""
        return self.section != "allocate" and not (self.has_tree or self.analysis.get("capacity"))

    @property
    def has_tree(self) -> bool:
        return bool(self.analysis.get("tree"))

    @property
    def section(self) -> str:
        """The key of the section that says what to estimate: a command's name."""
        return next(key for key in ("trial", "select", "allocate") if key in self.spec)

    @property
    def analysis(self) -> Json:
        return dict(self.spec[self.section])

    @property
    def data(self) -> Json:
        return dict(self.spec["data"])

    @property
    def variants(self) -> dict[str, Json]:
        return dict(self.spec.get("variants", {}))

    def changed(self, changes: Json) -> "Study":
        """The study with some settings of its analysis replaced. Alpha is not one of them."""
        analysis = {
            key: value for key, value in (self.analysis | changes).items() if key != "alpha"
        }
        return replace(self, spec=self.spec | {self.section: analysis})

    @property
    def ingested(self) -> "Study":
        """The study as it applies to its own sample, whose rows and codes are settled already."""
        return self.changed({"where": None, "missing": None, "success": None})

    @property
    def fingerprint(self) -> str:
        """Changes when the sample or the analysis does. Stored estimates say if they are plain."""
        analysis = {key: value for key, value in self.analysis.items() if key != "plain"}
        parts = [self.data.get("file"), self.spec.get("sample"), analysis]
        return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:16]


class _Loader(yaml.SafeLoader):
    """Keeps labels as they are typed, so 1.10 is not 1.1 and an arm may be called No."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, value in node.value:
            if key.tag.endswith(":merge"):
                continue
            if str(key.value) in seen:
                raise InputError(f"{key.value!r} appears twice, at line {key.start_mark.line + 1}")
            seen.add(str(key.value))
            key.tag = "tag:yaml.org,2002:str"
            texts = [value] if key.value in _TEXT_KEYS else []
            if isinstance(value, yaml.MappingNode) and key.value in _TEXT_MAPPINGS:
                texts = [item for _, item in value.value]
            if isinstance(value, yaml.SequenceNode) and key.value in _TEXT_KEYS:
                texts = value.value
            for text in texts:
                if isinstance(text, yaml.ScalarNode) and text.value not in ("", "null", "~"):
                    text.tag = "tag:yaml.org,2002:str"
        return super().construct_mapping(node, deep)


_Loader.add_constructor(
    "tag:yaml.org,2002:timestamp", lambda _, node: node.value
)  # a date stays text
_TEXT_KEYS = {"control", "equals", "title", "column", "outcome", "arm", "label", "value", "sheet"}
_TEXT_KEYS |= {"not_equals", "success", "missing", "riskless"}
_TEXT_MAPPINGS = {"labels", "short_labels", "cell_labels", "benchmarks"}


def _check_size(text: str | bytes) -> None:
    """Aliases within aliases can make a few lines stand for billions of items."""
    sizes: dict[str, int] = {}
    opened: list[tuple[str | None, int]] = []
    items = 0
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, items))
            sizes[event.anchor or ""] = MAX_STUDY_ITEMS  # an alias inside it never ends
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            sizes[anchor or ""] = items - start
        items += sizes.get(event.anchor or "", 1) if isinstance(event, yaml.AliasEvent) else 1
        if len(opened) > MAX_STUDY_DEPTH:
            raise InputError(f"it is nested past the limit of {MAX_STUDY_DEPTH} levels")
        if items > MAX_STUDY_ITEMS:
            raise InputError(f"with its aliases it is past the limit of {MAX_STUDY_ITEMS:,} items")


def read_yaml(path: Path) -> Any:
    try:
        content = path.read_bytes()
        text = content if content.startswith((b"\xff\xfe", b"\xfe\xff")) else content.decode()
        _check_size(text)
        return yaml.load(text, _Loader)
    except UnicodeError as error:
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8") from error
    except (OSError, yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"cannot read {path}: {' '.join(str(error).split())}") from error


def load_study(path: Path) -> Study:
    return Study(path.stem, read_yaml(path))


def study_files() -> dict[str, Path]:
    found = sorted([*STUDIES.glob("[!.]*.yaml"), *STUDIES.glob("[!.]*.yml")])
    named = {path.stem: path for path in found}
    if twin := next((path for path in found if named[path.stem] != path), None):
        raise InputError(f"{twin} and {named[twin.stem]} name the same study; remove one")
    return named
