"""A check's figures, the samples that a run of it took, and the table of the two."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

import yaml  # type: ignore[import]

from .site import Failure, Sample

CHECKS = Path(__file__).resolve().parent


def load_check(name: str) -> Any:
    path = Path(name) if name.endswith(".yaml") else CHECKS / f"{name}.yaml"
    if not path.is_file():
        raise Failure(f"there is no check '{name}'; --help lists them")
    return yaml.safe_load(path.read_text())


@dataclass(frozen=True)
class Figure:
    key: str  # in the samples
    of: str  # a contestant
    over: str | None = None  # a second one, to make a ratio
    title: str = ""
    at_least: float | None = None
    at_most: float | None = None
    only_on: str = ""  # a pattern for the start of the device's name
    group: str = ""

    def sides(self) -> list[str]:
        return [self.of, self.over] if self.over else [self.of]

    def name(self) -> str:
        return self.title or f"{' over '.join(self.sides())}: `{self.key}`"

    def target(self) -> str:
        limits = {"at least": self.at_least, "at most": self.at_most}
        return ", ".join(f"{word} {limit}" for word, limit in limits.items() if limit is not None)

    def is_met_by(self, value: float) -> bool:
        return ((self.at_least is None or value >= self.at_least) and
                (self.at_most is None or value <= self.at_most))


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"


@dataclass(frozen=True)
class Record:
    """It names no host or path, so it can be published."""

    device: str
    provenance: str
    rounds: int
    versions: dict[str, str]
    samples: dict[str, list[Sample]]  # by contestant, one for each round
    model: str = "local"
    failed: list[str] = field(default_factory=list)

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1) + "\n")

    @staticmethod
    def load(path: Path) -> "Record":
        try:
            return Record(**json.loads(path.read_text()))
        except (ValueError, TypeError) as error:
            raise Failure(f"{path} holds no samples of tools/check: {error}") from error

    def judge(self, figure: Figure) -> tuple[str, str, bool]:
        """Its value, the medians of a ratio's sides, and whether the target is met."""
        if any(side in self.failed for side in figure.sides()):
            return "failed", "", False
        sides = [[sample[figure.key] for sample in self.samples[side] if figure.key in sample]
                 for side in figure.sides()]
        if not all(sides):
            return "unknown", "", not figure.target()
        values = [ours / theirs for ours, theirs in zip(*sides)] if figure.over else sides[0]
        spread = f" ({number(min(values))}–{number(max(values))})" if len(values) > 1 else ""
        medians = " over ".join(number(median(side)) for side in sides) if figure.over else ""
        return number(median(values)) + spread, medians, figure.is_met_by(median(values))

    def report(self, figures: list[Figure]) -> bool:
        """Prints the figures whose contestants were entered, and returns whether all are met."""
        versions = "; ".join(f"{name} {version}" for name, version in self.versions.items())
        print(f"*{self.provenance.capitalize()}* on {self.device} ({self.model}). "
              f"Rounds: {self.rounds}. {versions}.\n\n"
              "| | Figure | Medians | Target | |\n|---|--:|--:|---|---|")
        all_met = True
        for figure in figures:
            if set(figure.sides()) <= {*self.samples, *self.failed}:
                value, medians, met = self.judge(figure)
                verdict = "**missed**" if not met else "met" if figure.target() else ""
                print(f"| {figure.name()} | {value} | {medians} | {figure.target()} | {verdict} |")
                all_met &= met
        print(flush=True)
        return all_met
