// Draws each <c-chart> in the stylesheet's colours.
const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

// plotly keeps the value axis as it was when the time range narrows, which flattens a NAV's line.
function fitValues(element) {
  const [from, to] = element.layout.xaxis.range;
  const ranges = {};
  const shown = (trace) => trace.y.filter((_, index) => trace.x[index] >= from && trace.x[index] <= to).map(Number);
  for (const trace of element.data) {
    const values = element.data.filter((other) => other.yaxis === trace.yaxis).flatMap(shown);
    if (!values.length) continue;
    if (trace.type === "bar") values.push(0);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const margin = (high - low || Math.abs(high) / 100) / 12;
    ranges[`${trace.yaxis.replace("y", "yaxis")}.range`] = [low - margin, high + margin];
  }
  Plotly.relayout(element, ranges);
}

// Growth is counted from the start of the range shown. A mark moves with the first line, on which it lies.
function rebase(element) {
  if (element.data[0].meta !== "growth") return;
  element.drawn ??= element.data.map((trace) => trace.y);
  const baseOf = (number) => {
    const index = element.data[number].x.findLastIndex((day) => day <= element.layout.xaxis.range[0]);
    return index < 0 ? null : 1 + element.drawn[number][index] / 100;
  };
  const y = element.data.map((trace, number) => {
    const base = (trace.text ? null : baseOf(number)) ?? baseOf(0) ?? 1;
    return element.drawn[number].map((value) => ((1 + value / 100) / base - 1) * 100);
  });
  return Plotly.restyle(element, { y });
}

async function follow(element) {
  await rebase(element);
  fitValues(element);
}

async function figureOf(element) {
  if (!element.dataset.source) return JSON.parse(element.previousElementSibling.textContent);
  return (await fetch(element.dataset.source)).json();
}

async function draw(element) {
  const { source } = element.dataset;
  const { data, layout } = await figureOf(element);
  if (source !== element.dataset.source) return; // Another was chosen while this one loaded.
  const kept = element.layout?.xaxis.autorange === false && element.layout.xaxis.range;
  element.drawn = null;
  const axis = { gridcolor: token("--line"), zeroline: false, automargin: true, ticklabelstandoff: 6 };
  const rangeselector = { bgcolor: token("--page"), activecolor: token("--tint"), x: 0, y: 1.04 };
  const look = {
    font: { family: token("--font"), size: 12, color: token("--muted") },
    colorway: [token("--accent"), token("--brass"), token("--navy")],
    piecolorway: ["--accent", "--brass", "--navy", "--edge", "--muted", "--tint"].map(token),
    margin: { l: 8, r: 8, t: 40, b: 8 },
    hovermode: "x unified",
    dragmode: false,
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom" },
    xaxis: { ...axis, showgrid: false, nticks: Math.max(4, Math.floor(element.clientWidth / 120)), rangeselector },
    yaxis: axis,
  };
  const config = { responsive: true, displayModeBar: false, showSendToCloud: false };
  await Plotly.newPlot(element, data, { ...layout, template: { layout: look } }, config);
  element.on("plotly_relayout", (change) => {
    if (Object.keys(change).some((key) => key.startsWith("xaxis"))) follow(element);
  });
  if (kept) Plotly.relayout(element, { "xaxis.range": kept });
}

// A choice of charts keeps the range of the one before.
document.addEventListener("change", ({ target }) => {
  if (!target.dataset.chart) return;
  const element = document.getElementById(target.dataset.chart);
  element.dataset.source = target.value;
  draw(element);
});

const drawNew = () => document.querySelectorAll(".chart:empty").forEach(draw);
drawNew();
document.addEventListener("htmx:afterSettle", drawNew);
