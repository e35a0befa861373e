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

async function draw(element) {
  const { data, layout } = JSON.parse(element.previousElementSibling.textContent);
  const axis = { gridcolor: token("--line"), zeroline: false, automargin: true, ticklabelstandoff: 6 };
  const rangeselector = { bgcolor: token("--page"), activecolor: token("--tint"), x: 0, y: 1.04 };
  const look = {
    font: { family: token("--font"), size: 12, color: token("--muted") },
    colorway: [token("--accent"), token("--brass")],
    margin: { l: 8, r: 8, t: 40, b: 8 },
    hovermode: "x unified",
    dragmode: false,
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom" },
    xaxis: { ...axis, showgrid: false, nticks: element.clientWidth < 500 ? 4 : 10, rangeselector },
    yaxis: axis,
  };
  const config = { responsive: true, displayModeBar: false, showSendToCloud: false };
  await Plotly.newPlot(element, data, { ...layout, template: { layout: look } }, config);
  element.on("plotly_relayout", (change) => {
    if (Object.keys(change).some((key) => key.startsWith("xaxis"))) fitValues(element);
  });
}

const drawNew = () => document.querySelectorAll(".chart:empty").forEach(draw);
drawNew();
document.addEventListener("htmx:afterSettle", drawNew);
