"""The raw outcome of a run, from which the tables are made. It names no host or path."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from .common import Failure, Sample


@dataclass(frozen=True)
class Ruling:
    """By joinbench's rule. A claim "holds", "fails" or is "not shown"."""

    ratio: float
    faster: str
    on_target: str


@dataclass(frozen=True)
class Comparison:
    group: str
    metric: str  # a key of table.METRICS
    ours: str
    theirs: str | None  # None: our figure is held to the target as it is
    target: float | None = None
    ruling: Ruling | None = None  # of a race against a database


@dataclass(frozen=True)
class Record:
    date: str
    device: str
    provenance: str
    scale: float
    rounds: int
    versions: dict[str, str]
    comparisons: list[Comparison]
    samples: dict[str, list[Sample]]  # by contestant, one for each round; absent if it failed

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1) + "\n")

    @staticmethod
    def load(path: Path) -> "Record":
        try:
            fields = json.loads(path.read_text())
            for one in fields["comparisons"]:
                one["ruling"] = Ruling(**one["ruling"]) if one.get("ruling") else None
            fields["comparisons"] = [Comparison(**one) for one in fields["comparisons"]]
            return Record(**fields)
        except (ValueError, KeyError, TypeError) as error:
            raise Failure(f"{path} is not an --output of tools/peers: {error}") from error
