// Chart.js, with the page's colours, axes and legends.
/* global Chart, element, note */
/* exported seriesStyle, assignStyles, themeColor, legend, valueAxis, tickedAxis, plot */
/* exported fillColor, releaseCharts */

const COLORS = 8;
const LABEL_GAP_PIXELS = 8;
// After this much drawing without a break, the page is shown, before further charts follow.
const EAGER_MILLISECONDS = 150;
const SHAPES = ["circle", "triangle", "rect", "rectRot", "crossRot", "star", "cross"];

function themeColor(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

// Shapes repeat what colours say, and keep series apart once the colours run out.
function seriesStyle(index) {
  const color = themeColor(`series-${index % COLORS}`);
  return {
    borderColor: color,
    backgroundColor: color,
    borderWidth: 2,
    pointStyle: SHAPES[index % SHAPES.length],
    pointRadius: index % SHAPES.length === 0 ? 4 : 5.5,
  };
}

// Bars have no shapes, so once the colours run out they come round again, paler.
function fillColor(index) {
  const opacity = ["ff", "70", "30"][Math.floor(index / COLORS) % 3];
  return seriesStyle(index).borderColor + opacity;
}

// Gives each name one style for all `groups`: the first that no neighbour in any group has.
function assignStyles(groups) {
  const indexes = new Map();
  for (const name of new Set(groups.flat())) {
    const neighbours = groups.filter((group) => group.includes(name)).flat();
    const taken = new Set(neighbours.map((neighbour) => indexes.get(neighbour)));
    let index = indexes.size < COLORS ? indexes.size : 0;
    while (taken.has(index)) index += 1;
    indexes.set(name, index);
  }
  return (name) => seriesStyle(indexes.get(name));
}

function hasCharts() {
  return parseInt(Chart.version, 10) >= 3;
}

// One legend serves a row of charts. Each series has a `label` and a style.
function legend(series) {
  const key = ({ label, borderColor, pointStyle }) => {
    const canvas = element("canvas");
    canvas.width = canvas.height = 32;
    const context = canvas.getContext("2d");
    context.fillStyle = context.strokeStyle = borderColor;
    context.lineWidth = 4;
    Chart.helpers.drawPoint(context, { pointStyle, radius: 10, borderWidth: 4 }, 16, 16);
    return element("span", canvas, label);
  };
  return hasCharts() && element("div.legend", series.map(key));
}

function isWide(values) {
  const least = Math.min(...values);
  return least > 0 && Math.max(...values) > 12 * least;
}

// Round values that enclose `values`: 1, 2 and 5 of each decade, or just decades if there are many.
function logTicks(values) {
  const [least, most] = [Math.min(...values) / 1.05, Math.max(...values) * 1.05];
  const steps = most / least > 1000 ? [1] : [1, 2, 5];
  const ticks = [];
  for (let power = Math.floor(Math.log10(least)); power <= Math.log10(most) + 1; power += 1) {
    ticks.push(...steps.map((step) => step * 10 ** power));
  }
  return ticks.filter((_, i) => !(ticks[i + 1] <= least) && !(ticks[i - 1] >= most));
}

// From zero, or logarithmic where the values span too much for that.
function valueAxis(title, values, write, logarithmic = isWide(values)) {
  const ticks = { callback: (value) => write(value), maxRotation: 0 };
  if (!logarithmic) {
    ticks.maxTicksLimit = 7;
    return {
      type: "linear",
      beginAtZero: true,
      suggestedMax: Math.max(0, ...values),
      title: { display: true, text: title },
      ticks,
    };
  }
  const marks = logTicks(values);
  return {
    type: "logarithmic",
    min: marks[0],
    max: marks[marks.length - 1],
    title: { display: true, text: `${title} (log scale)` },
    ticks,
    afterBuildTicks: (axis) => (axis.ticks = marks.map((value) => ({ value }))),
  };
}

// An axis marked at the values of a sweep. `labels` maps each to its text.
function tickedAxis(title, labels) {
  const values = [...labels.keys()].sort((a, b) => a - b);
  const [least, most] = [values[0], values[values.length - 1]];
  const logarithmic = least > 0 && most >= 8 * least;
  const margin = logarithmic ? (most / least) ** 0.04 : (most - least) * 0.04;
  return {
    type: logarithmic ? "logarithmic" : "linear",
    min: logarithmic ? least / margin : least - margin,
    max: logarithmic ? most * margin : most + margin,
    title: { display: true, text: logarithmic ? `${title} (log scale)` : title },
    ticks: { callback: (value) => labels.get(value), maxRotation: 0 },
    afterBuildTicks: (axis) => (axis.ticks = values.map((value) => ({ value }))),
  };
}

// Draws a whisker through each point that has a `low` and a `high`.
const whiskers = {
  id: "whiskers",
  afterDatasetDraw(chart, { index, meta }) {
    const { ctx: context, scales } = chart;
    const dataset = chart.data.datasets[index];
    context.save();
    context.strokeStyle = dataset.borderColor;
    context.lineWidth = 1.5;
    context.beginPath();
    dataset.data.forEach(({ low, high }, i) => {
      if (low === undefined) return;
      context.moveTo(meta.data[i].x, scales.y.getPixelForValue(low));
      context.lineTo(meta.data[i].x, scales.y.getPixelForValue(high));
    });
    context.stroke();
    context.restore();
  },
};

// Blanks each label that would touch the one before. Chart.js does so only for evenly spaced ticks.
const spacedLabels = {
  id: "spacedLabels",
  afterLayout({ ctx: context, scales }) {
    const font = Chart.helpers.toFont(Chart.defaults.font);
    context.font = font.string;
    for (const scale of Object.values(scales)) {
      let last = null;
      for (const tick of scale.ticks.filter(({ label }) => label)) {
        const middle = scale.getPixelForValue(tick.value);
        const size = scale.isHorizontal() ? context.measureText(tick.label).width : font.size / 2;
        if (last && Math.abs(middle - last.middle) < (size + last.size) / 2 + LABEL_GAP_PIXELS) {
          tick.label = "";
        } else {
          last = { middle, size };
        }
      }
    }
  },
};

const undrawnCharts = [];

function drawCharts() {
  Chart.defaults.color = themeColor("muted");
  Chart.defaults.borderColor = themeColor("line");
  Chart.defaults.font.family = "system-ui, sans-serif";
  const start = performance.now();
  while (undrawnCharts.length > 0 && performance.now() - start < EAGER_MILLISECONDS) {
    const { canvas, config } = undrawnCharts.shift();
    if (canvas.isConnected) new Chart(canvas, config);
  }
  if (undrawnCharts.length > 0) setTimeout(drawCharts);
}

// A point's `tip` is its tooltip. `description` is for screen readers.
function plot({ datasets, x, y, height = 280, description }) {
  if (!hasCharts()) return note("This chart needs joinbench to be built with Chart.js 3 or later.");
  const canvas = element("canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", description);
  const frame = element("div.plot", canvas);
  frame.style.height = `${height}px`;
  const tooltip = {
    filter: ({ raw }) => raw.tip,
    callbacks: { title: () => "", label: ({ raw }) => raw.tip },
  };
  const unskipped = (axis) => ({ ...axis, ticks: { ...axis.ticks, autoSkip: false } });
  const options = {
    animation: false,
    maintainAspectRatio: false,
    scales: { x: unskipped(x), y: unskipped(y) },
    plugins: { legend: { display: false }, tooltip },
  };
  const plugins = [whiskers, spacedLabels];
  const config = { type: "scatter", data: { datasets }, options, plugins };
  // A chart takes its size from the page, so it waits until the caller has put it there.
  if (undrawnCharts.push({ canvas, config }) === 1) queueMicrotask(drawCharts);
  return frame;
}

// Frees the charts that are no longer in the page.
function releaseCharts() {
  for (const chart of Object.values(Chart.instances)) {
    if (!chart.canvas.isConnected) chart.destroy();
  }
}
