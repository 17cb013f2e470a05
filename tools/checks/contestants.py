"""Measures a check's contestants in alternating rounds."""

import os
import sys
from collections.abc import Callable
from typing import Any

from . import predictions, speeds, verdicts
from .site import Failure, Sample, Site

# A contestant's `measure` names one of these functions, and its other keys are the arguments.
FUNCTIONS: list[Callable[..., Sample]] = [
    speeds.join, speeds.probe, speeds.fio, speeds.floor, speeds.yardstick, speeds.csv_join,
    predictions.suite, predictions.forecast, predictions.advice, predictions.crossover,
    predictions.planners, predictions.seeks,
    verdicts.claims, verdicts.repeats, verdicts.identical, verdicts.unequal, verdicts.slowing]
MEASURES = {function.__name__: function for function in FUNCTIONS}


def measure(site: Site, contestants: dict[str, Any], wanted: set[str], rounds: int) -> list[str]:
    """Fills the site's samples. Returns the contestants that ever failed, which have none."""
    wanted = wanted | {source for name in wanted for source in contestants[name].get("uses", [])}
    entered = [name for name, fields in contestants.items()
               if name in wanted and (fields["measure"] != "yardstick" or site.yardstick)]
    floors = [name for name in entered if contestants[name]["measure"] == "floor"]
    timed = [name for name in entered if name not in floors]
    # Reversing every other round cancels a steady drift of the device. A floor needs all rounds.
    turns = [name for number in range(rounds) for name in timed[::-1 if number % 2 else 1]]
    failed: list[str] = []
    for name in turns + floors * rounds:
        arguments = dict(contestants[name])
        if name in failed or (arguments.pop("once", False) and name in site.samples):
            continue
        print(f"Measuring {name}", file=sys.stderr, flush=True)
        os.sync()  # nobody pays for the writes of the one before
        try:
            if lost := set(arguments.get("uses", [])) & set(failed):
                raise Failure(f"it needs {lost.pop()}")
            sample = MEASURES[arguments.pop("measure")](site, **arguments)
            site.samples.setdefault(name, []).append(sample)
        except Failure as failure:
            print(f"  failed: {failure}", file=sys.stderr)
            site.samples.pop(name, None)
            failed.append(name)
    return failed
