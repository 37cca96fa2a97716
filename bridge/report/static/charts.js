// Draws DATA.charts with plotly, and saves them as pictures.
"use strict";

const FONT = 'system-ui, "Segoe UI", Helvetica, Arial, sans-serif';

function legendHeight(figure, width) {
  const names = figure.data.filter((trace) => trace.name && trace.showlegend !== false).map((trace) => trace.name);
  if (figure.layout.showlegend === false || !names.length) return 0;
  const entryWidth = 50 + 6.5 * Math.max(...names.map((name) => name.length));
  return 12 + 20 * Math.ceil(names.length / Math.max(1, Math.floor(width / entryWidth)));
}

function styledLayout(figure, width, plotHeight) {
  const layout = structuredClone(figure.layout);
  const legend = legendHeight(figure, width);
  const axis = { automargin: true, gridcolor: "#e9edf1", zerolinecolor: "#8794a1", tickcolor: "#b5bfc9" };
  for (const name of ["xaxis", "yaxis"]) {
    layout[name] = { ...axis, ...layout[name], title: { standoff: 8, ...layout[name].title } };
  }
  return {
    font: { family: FONT, size: 12, color: "#33404d" },
    margin: { l: 10, r: 16, t: 16, b: (layout.xaxis.title.text ? 44 : 26) + legend },
    showlegend: legend > 0,
    legend: { orientation: "h", traceorder: "normal", xref: "container", x: 0, yref: "container", y: 0, yanchor: "bottom", maxheight: 1 },
    dragmode: matchMedia("(any-pointer: coarse)").matches ? false : "zoom", // a swipe scrolls the page
    hoverlabel: { namelength: -1 },
    ...layout,
    width,
    height: (layout.height ?? plotHeight) + legend,
  };
}

function drawChart(element) {
  const figure = DATA.charts[element.id];
  const width = element.clientWidth;
  if (!width || element.drawnWidth === width) return;
  element.drawnWidth = width;
  const layout = styledLayout(figure, width, DATA.chartHeight ?? 230);
  Plotly.react(element, figure.data, layout, { displayModeBar: false, showTips: false });
}

function download(url, name) {
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
}

// A saved picture has one size on every screen, and carries its title.
async function saveChart(name, format) {
  const figure = DATA.charts[name];
  const layout = styledLayout(figure, 800, 420);
  layout.title = { text: figure.title, x: 0.01, font: { size: 16 } };
  layout.margin.t = 44;
  layout.height += 38;
  const size = { width: layout.width, height: layout.height, scale: format === "png" ? 3 : 1 };
  download(await Plotly.toImage({ data: figure.data, layout }, { format, ...size }), `${name}.${format}`);
}

// The points that a key can reach, in order. Lines that only guide the eye have no label.
function stepsOf(element) {
  const curves = element.data.map((trace, curveNumber) => ({ trace, curveNumber })).filter(({ trace }) => trace.hoverinfo !== "skip");
  if (element.layout.hovermode === "x unified") return element.layout.xaxis.categoryarray.map((_, xval) => ({ xval }));
  return curves.flatMap(({ trace, curveNumber }) => trace.x.map((_, pointNumber) => [{ curveNumber, pointNumber }]));
}

// The arrow keys show the labels that the pointer would, and a screen reader hears them.
function stepWithKeys(element) {
  let step = -1;
  element.addEventListener("keydown", (event) => {
    const steps = stepsOf(element);
    const next = { ArrowRight: step + 1, ArrowLeft: step - 1, Home: 0, End: steps.length - 1 }[event.key];
    if (next === undefined || !steps.length) return;
    event.preventDefault();
    step = Math.min(Math.max(next, 0), steps.length - 1);
    Plotly.Fx.unhover(element);
    Plotly.Fx.hover(element, steps[step]);
    element.nextElementSibling.textContent = Array.from(element.querySelectorAll(".hoverlayer text"), (text) => text.textContent).join(", ");
  });
  element.addEventListener("blur", () => Plotly.Fx.unhover(element));
}

// A hidden chart has no width, so it is drawn when it is first shown. Drawing resizes it, hence the next frame.
const chartSizes = new ResizeObserver((entries) =>
  requestAnimationFrame(() => entries.forEach((entry) => drawChart(entry.target))),
);
for (const element of document.querySelectorAll(".chart")) {
  drawChart(element);
  stepWithKeys(element);
  chartSizes.observe(element);
}
for (const button of document.querySelectorAll("[data-save]")) {
  button.addEventListener("click", () => saveChart(button.dataset.save, button.dataset.format));
}
