// Tables of horizontal bars. They are made of ordinary elements, so that their labels wrap at any
// width instead of colliding.
/* global element */
/* exported bar, barTable, swatches */

function placed(tag, property, share) {
  const node = element(tag);
  node.style[property] = `${100 * Math.min(share, 1)}%`;
  return node;
}

// `parts` lie end to end; each has a `value`, a `color`, and maybe a `tip`. `most` is the value of
// the full width. `low` and `high` draw a whisker, and `mark` an upright line.
function bar({ parts, most, text, low, high, mark, strong }) {
  const track = element("div.track", parts.map(({ value, color, tip }) => {
    const part = placed("span.part", "width", value / most);
    part.style.background = color;
    if (tip) part.title = tip;
    return part;
  }));
  if (high > low) {
    const whisker = placed("span.whisker", "left", low / most);
    whisker.style.width = `${(100 * (Math.min(high, most) - low)) / most}%`;
    track.append(whisker);
  }
  if (mark > 0) track.append(placed("span.mark", "left", mark / most));
  return element(strong ? "div.bar.strong" : "div.bar", element("span.value", text), track);
}

// Each row is a name and then a cell for each column. `heads` and `feet` go above and below those.
function barTable({ heads, rows, feet }) {
  const name = (text) => {
    const cell = element("th", text);
    cell.scope = "row";
    return cell;
  };
  const edge = (tag, cellTag, cells) =>
    cells && element(tag, element("tr", element("td"), cells.map((one) => element(cellTag, one))));
  const body = rows.map(([title, ...cells]) =>
    element("tr", name(title), cells.map((cell) => element("td", cell))));
  return element(`table.bars.columns-${rows[0].length - 1}`, edge("thead", "th", heads),
    element("tbody", body), edge("tfoot", "td", feet));
}

// A legend. An item without a colour stands for the upright line.
function swatches(items) {
  return element("div.legend", items.map(({ label, color }) => {
    const swatch = element(color ? "i.swatch" : "i.swatch.line");
    if (color) swatch.style.background = color;
    return element("span", swatch, label);
  }));
}
