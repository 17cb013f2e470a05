// A card for each device: what it is, and what the probe measured.
/* global element, panel, panels, badge, format, legend, plot, seriesStyle, tickedAxis, valueAxis */
/* exported devicesSection */

function deviceFacts({ context, rate_change: change }) {
  const { device = {}, filesystem = {}, cpu = {}, engine = {}, device_profile: profile } = context;
  const list = (...parts) => parts.filter((part) => part).join(", ");
  const claim = new Map([[true, "claims to rotate"], [false, "claims not to rotate"]]);
  const facts = [
    ["Behaviour", profile.seek_bound ? "bound by seeks" : "not bound by seeks"],
    ["Sequential read", format.rate(profile.sequential_read_bytes_per_second)],
    ["Sequential write", format.rate(profile.sequential_write_bytes_per_second)],
    [`Writes after ${change && format.number(change.written_bytes / 1e9)} GB`,
      change && format.rate(change.to)],
    ["Random 4 KiB read", format.seconds(profile.random_read_seconds)],
    ["Random reads a second", profile.random_reads_per_second &&
      `${format.number(profile.random_reads_per_second)} at depth 32`],
    ["Cache", profile.cache_bytes === 0 ? "none seen" : format.size(profile.cache_bytes)],
    ["Device", list(device.model, device.kind, format.size(device.size_bytes),
      claim.get(device.rotational_claim), device.memory_backed && "backed by memory")],
    ["Filesystem", list(filesystem.type, filesystem.cached && "served from a cache",
      filesystem.physical_addresses === false && "no physical addresses")],
    ["Engine", list(engine.name, engine.fallback_reason)],
    ["Processor", list(cpu.model, cpu.logical_cpus && `${cpu.logical_cpus} CPUs`,
      cpu.virtual_machine && "virtual machine")],
    ["Kernel", context.kernel],
  ].filter(([, value]) => value);
  return element("dl", facts.map(([name, value]) => [element("dt", name), element("dd", value)]));
}

// The probe's sweeps over request sizes. Each kind of traffic has one style on every card.
function probeCurves(profile) {
  const kinds = ["sequential read", "random read", "sequential write", "random write"];
  const curves = kinds.map((kind, i) => {
    const points = (profile.points || [])
      .filter((point) => !point.streams && !point.span_bytes && point.bytes_per_second > 0)
      .filter(({ pattern, operation }) => `${pattern} ${operation}` === kind);
    const [sweep = []] = points
      .map(({ depth }) => points.filter((point) => point.depth === depth))
      .sort((a, b) => b.length - a.length);
    const data = sweep.map(({ request_bytes: x, bytes_per_second: rate }) => (
      { x, y: rate / 1e6, tip: `${kind}, ${format.size(x)}: ${format.rate(rate)}` }));
    data.sort((a, b) => a.x - b.x);
    const label = sweep.length > 0 && `${kind}, depth ${sweep[0].depth}`;
    return { label, data, showLine: true, ...seriesStyle(i) };
  });
  return curves.filter(({ data }) => data.length > 1);
}

function probeChart({ context, device }, allRates) {
  const datasets = probeCurves(context.device_profile);
  if (datasets.length === 0) return null;
  const sizes = datasets.flatMap(({ data }) => data.map(({ x }) => [x, format.size(x)]));
  const chart = plot({
    datasets,
    x: tickedAxis("request size", new Map(sizes)),
    y: valueAxis("MB/s", allRates, format.number),
    height: 200,
    description: `Throughput against request size on ${device}`,
  });
  return [chart, legend(datasets)];
}

// A file whose soak left no readings still says where the rate fell. Without these two points the
// line would slope across all that the soak wrote.
function fallPoints(readings, change) {
  if (!change || !change.is_on_purpose || readings.some((each) => !each.gauge_bytes)) return [];
  return [change.from, change.to].map((rate) => ({
    x: change.written_bytes / 1e9, y: rate / 1e6, tip: `at the fall: ${format.rate(rate)}` }));
}

// The readings show whether the device kept its speed through the run.
function rateChart({ context: { readings = [] }, rate_change: change, device }) {
  if (readings.length < 2) return null;
  const pointsOf = (key) => readings.filter((reading) => reading[key]).map((reading) => {
    const tip = `${format.seconds(reading.seconds)} into the run: ${format.rate(reading[key])}`;
    return { x: reading.written_bytes / 1e9, y: reading[key] / 1e6, tip };
  });
  const writes = [...pointsOf("write_bytes_per_second"), ...fallPoints(readings, change)];
  writes.sort((a, b) => a.x - b.x);
  const series = { writes, reads: pointsOf("read_bytes_per_second") };
  const datasets = Object.entries(series).map(([label, data], i) => (
    { label, data, showLine: true, ...seriesStyle(i), pointRadius: 2 }));
  const values = (axis) => datasets.flatMap(({ data }) => data.map((point) => point[axis]));
  const chart = plot({
    datasets,
    x: valueAxis("GB written so far", values("x"), format.number, false),
    y: valueAxis("MB/s", values("y"), format.number),
    height: 200,
    description: `The rate of ${device} over the run`,
  });
  return [element("h4", "Its rate over the run"), chart, legend(datasets)];
}

function devicesSection(runs) {
  const curves = runs.flatMap(({ context }) => probeCurves(context.device_profile));
  const allRates = curves.flatMap(({ data }) => data.map(({ y }) => y));
  const card = (run) =>
    panel([run.title, badge(run.provenance)], deviceFacts(run), probeChart(run, allRates),
      rateChart(run));
  return panels(runs.map(card));
}
