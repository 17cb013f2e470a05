"""Records as Markdown."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

from .common import MIB
from .record import Comparison, Record


@dataclass(frozen=True)
class Metric:
    figure: str  # its key in a sample
    show: Callable[[float], str]
    more_is_better: bool = False  # of the ratio
    inverse: bool = False  # the ratio is theirs over ours


def seconds(value: float) -> str:
    return f"{value:.3g} s"


def rate(value: float) -> str:
    return f"{value / 1e6:,.0f} MB/s"


def mebibytes(value: float) -> str:
    return f"{value / MIB:,.0f} MiB"


METRICS = {
    "speed": Metric("seconds", seconds, more_is_better=True, inverse=True),
    "time": Metric("seconds", seconds),
    "CPU": Metric("cpu_seconds", seconds),
    "time per byte": Metric("bytes_per_second", rate, inverse=True),
    "read rate": Metric("read_bytes_per_second", rate, more_is_better=True),
    "write rate": Metric("write_bytes_per_second", rate, more_is_better=True),
    "spill": Metric("spill_bytes", mebibytes),
    "mean request": Metric("request_bytes", lambda value: f"{value / 1024:,.0f} KiB", True),
    "serial share": Metric("serial_share", lambda value: f"{value:.1%}"),
    "run length": Metric("run_over_memory", lambda value: f"{value:.2f} × memory", True),
}

HEADER = """\
| We ran | Against | In | Ours | Theirs | Ratio | Its range | Target | Met | Our RSS | Their RSS |
|---|---|---|--:|--:|--:|---|---|---|--:|--:|"""


def figures(record: Record, contestant: str | None, figure: str) -> list[float]:
    samples = record.samples.get(contestant or "", [])
    return [sample[figure] for sample in samples if figure in sample]


def shown(record: Record, contestant: str | None, metric: Metric) -> str:
    if values := figures(record, contestant, metric.figure):
        return metric.show(median(values))
    if contestant is None:
        return ""
    return "unknown" if contestant in record.samples else "failed"


def ratios(record: Record, comparison: Comparison) -> list[float]:
    """One for each round."""
    metric = METRICS[comparison.metric]
    ours = figures(record, comparison.ours, metric.figure)
    if comparison.theirs is None:
        return ours
    theirs = figures(record, comparison.theirs, metric.figure)
    pairs = zip(theirs, ours) if metric.inverse else zip(ours, theirs)
    return [above / below for above, below in pairs if below > 0]


def missed(record: Record, comparison: Comparison) -> bool | None:
    found = ratios(record, comparison)
    if comparison.target is None or not found:
        return None
    if METRICS[comparison.metric].more_is_better:
        return median(found) < comparison.target
    return median(found) > comparison.target


def target_text(comparison: Comparison) -> str:
    metric = METRICS[comparison.metric]
    if comparison.target is None:
        return ""
    limit = f"{comparison.target:g}" if comparison.theirs else metric.show(comparison.target)
    return f"{'at least' if metric.more_is_better else 'at most'} {limit}"


def markdown_row(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def comparison_row(record: Record, comparison: Comparison) -> str:
    sides = [comparison.ours, comparison.theirs]
    ratio = ["", ""]
    if (found := ratios(record, comparison)) and comparison.theirs:
        ratio = [f"{median(found):.2f}×", f"{min(found):.2f} to {max(found):.2f}"]
    standing = {None: "", False: "yes", True: "**missed**"}[missed(record, comparison)]
    if ruling := comparison.ruling:
        doubt = "" if ruling.faster == "holds" else ", not shown faster"
        ratio[0] = f"{ruling.ratio:.2f}×{doubt}"
        words = {"holds": "yes", "fails": "**missed**", "not shown": "**not shown**"}
        standing = words[ruling.on_target] if comparison.target else ""
    peaks = [figures(record, side, "peak_rss_bytes") for side in sides]
    return markdown_row([
        *(side or "" for side in sides), comparison.metric,
        *(shown(record, side, METRICS[comparison.metric]) for side in sides),
        *ratio, target_text(comparison), standing,
        *(mebibytes(max(values)) if values else "" for values in peaks)])


def threads_table(record: Record, comparisons: list[Comparison]) -> str:
    """A row for each contestant and a column for each metric: one thread's figure, or the ratio
    to it."""
    columns = {comparison.metric: comparison for comparison in comparisons}
    rows: dict[str, dict[str, str]] = {}
    for comparison in comparisons:
        metric = METRICS[comparison.metric]
        cell = shown(record, comparison.ours, metric)
        if comparison.theirs:
            alone = shown(record, comparison.theirs, metric)
            rows.setdefault(comparison.theirs, {})[comparison.metric] = alone
            if found := ratios(record, comparison):
                cell = f"{median(found):.2f}×"
        if missed(record, comparison):
            cell += " **missed**"
        rows.setdefault(comparison.ours, {})[comparison.metric] = cell
    return "\n".join([
        markdown_row(["Join", *(name[0].upper() + name[1:] for name in columns)]),
        "|---|" + "--:|" * len(columns),
        markdown_row(["Target", *map(target_text, columns.values())]),
        *(markdown_row([name, *(cells.get(column, "") for column in columns)])
          for name, cells in rows.items())])


def section(record: Record, comparisons: list[Comparison]) -> str:
    versions = "; ".join(f"{name} {version}" for name, version in record.versions.items())
    scale = "" if record.scale == 1 else f", at scale {record.scale:g}"
    raced = [len(record.samples[one.ours]) for one in comparisons if one.ruling]
    more = f", and {raced[0]} against databases" if raced else ""
    parts = [f"{record.provenance.capitalize()} on {record.device}, {record.date}{scale}. "
             f"Rounds: {record.rounds}{more}. {versions}."]
    if plain := [one for one in comparisons if one.group != "threads"]:
        parts.append("\n".join([HEADER, *(comparison_row(record, one) for one in plain)]))
    if sweeps := [one for one in comparisons if one.group == "threads"]:
        parts.append(threads_table(record, sweeps))
    return "\n\n".join(parts)


def tables(records: list[Record]) -> str:
    """Where several have a group on one device, the last counts."""
    latest = {(record.device, one.group): record
              for record in records for one in record.comparisons}
    sections = []
    for record in records:
        kept = [one for one in record.comparisons if latest[record.device, one.group] is record]
        if kept:
            sections.append(section(record, kept))
    return "\n\n".join(sections)
