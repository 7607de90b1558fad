// Draws each chart when it comes into view, and keeps all that run through time on the same span.

const settings = JSON.parse(textOf("settings"));
const isTouched = matchMedia("(pointer: coarse)").matches;
// What is added to a date, in years, to give its place on an axis of water years.
const TO_WATER_YEARS = ((13 - settings.firstMonth) % 12) / 12 - 0.5;

const figuresReady = Promise.all([inflatedText("figures"), inflatedText("library")]).then(([figures, library]) => {
  document.head.append(Object.assign(document.createElement("script"), { textContent: library }));
  return JSON.parse(figures);
});

const drawn = new Map(); // from each chart's element to its figure
const inView = new Set();
let span = null; // the first and last day shown, counted from 1970, or null for all
let chosenPart = "";

// For each kind of chart that runs through time: from a day to a place on its axis, and back.
const CLOCKS = {
  days: [
    (day) => new Date(day * DAY).toISOString().slice(0, 19).replace("T", " "),
    (text) => Date.parse(`${text.slice(0, 10)}T${text.slice(11, 19) || "00:00"}Z`.replace(/T(\d\d)Z/, "T$1:00Z")) / DAY,
  ],
  "far days": [yearOf, (year) => (year - 1970) * DAYS_A_YEAR],
  years: [(day) => yearOf(day) + TO_WATER_YEARS, (year) => (year - TO_WATER_YEARS - 1970) * DAYS_A_YEAR],
};

// The range of the values that lie in the span, so that a dry year is not flattened by a flood outside it.
function rangeOfValues(figure, axis) {
  let [low, high] = figure.hasZero ? [0, 0] : [Infinity, -Infinity];
  const stack = [];
  for (const trace of figure.data.filter((own) => (own.yaxis ?? "y") === axis)) {
    trace.x.days.forEach((day, at) => {
      if (day < span[0] - 1 || day > span[1] + 1 || trace.y[at] === null) return;
      const value = trace.stackgroup ? (stack[at] = (stack[at] ?? 0) + trace.y[at]) : trace.y[at];
      [low, high] = [Math.min(low, value), Math.max(high, value)];
    });
  }
  const margin = 0.05 * (high - low);
  return high > low ? [low && low - margin, high + margin] : null;
}

function setAxes(figure) {
  const { layout, kind } = figure;
  const set = (axis, range) => Object.assign(axis, range ? { range, autorange: false } : { autorange: true });
  set(layout.xaxis, span && span.map(CLOCKS[kind][0]));
  if (kind === "years") {
    const years = span ? (span[1] - span[0]) / DAYS_A_YEAR : figure.data[0].x.length;
    Object.assign(layout.xaxis, years < 8 ? { tickmode: "linear", dtick: 1, tick0: 0 } : { tickmode: "auto" });
  } else if (!figure.hasFixedValues) {
    set(layout.yaxis, span && rangeOfValues(figure, "y"));
    if (layout.yaxis2) set(layout.yaxis2, span && rangeOfValues(figure, "y2"));
  }
}

// On the map, a ring round each place of the chosen part.
function ringOf(figure) {
  const ring = { x: [], y: [], mode: "markers", hoverinfo: "skip", showlegend: false };
  for (const [trace, parts] of Object.entries(figure.links)) {
    parts.forEach((part, at) => {
      if (part === chosenPart) for (const axis of "xy") ring[axis].push(figure.data[trace][axis][at]);
    });
  }
  return { ...ring, marker: { symbol: "circle-open", size: figure.kind === "map" ? 30 : 21, color: "#222", line: { width: 2.5 } } };
}

// Brings a chart up to date with the span, the chosen part and its own width.
async function refresh(element) {
  const figure = drawn.get(element);
  if (!figure?.layout || !element.clientWidth) return;
  const isMap = Boolean(element.closest("#map"));
  const state = JSON.stringify([element.clientWidth, figure.kind in CLOCKS && span, isMap && chosenPart]);
  if (figure.state === state) return;
  figure.state = state;
  if (figure.kind in CLOCKS) setAxes(figure);
  if (figure.kind === "rows") figure.layout.yaxis.ticktext = element.clientWidth < 560 ? figure.narrowRows : figure.wideRows;
  const layout = { ...figure.layout, width: element.clientWidth, height: element.clientHeight };
  const data = isMap ? [...figure.data, ringOf(figure)] : figure.data;
  const canZoom = figure.kind === "map";
  const buttons = [[...(canZoom ? ["zoomIn2d", "zoomOut2d", "autoScale2d"] : []), "toImage"]];
  const config = { displaylogo: false, showTips: false, doubleClick: "autosize", modeBarButtons: buttons };
  config.displayModeBar = canZoom || (!isTouched && "hover");
  config.toImageButtonOptions = { scale: 2, filename: element.closest("figure").querySelector("h3").textContent };
  await Plotly.react(element, data, layout, config);
  if (!("drawn" in element.dataset)) listen(element, figure);
  element.dataset.drawn = "";
}

function zoomTo(days) {
  span = days;
  document.dispatchEvent(new CustomEvent("zoomed"));
  inView.forEach(refresh);
}

function listen(element, figure) {
  const open = (part) => part && document.dispatchEvent(new CustomEvent("chosen", { detail: part }));
  const partAt = ({ points: [point] }) => figure.links[point.curveNumber]?.[point.pointNumber];
  element.on("plotly_click", (event) => open(partAt(event)));
  element.on("plotly_clickannotation", (event) => open(figure.textLinks[event.index]));
  element.on("plotly_hover", (event) => element.classList.toggle("leads", Boolean(partAt(event))));
  element.on("plotly_unhover", () => element.classList.remove("leads"));
  element.on("plotly_relayout", (change) => {
    if (figure.kind === "map") {
      for (const axis of ["xaxis", "yaxis"]) figure.layout[axis] = element.layout[axis];
      if (isTouched) figure.layout.dragmode = element.layout.dragmode = element.layout.xaxis.autorange ? false : "pan";
      if (isTouched && !("dragmode" in change)) Plotly.relayout(element, { dragmode: figure.layout.dragmode });
    } else if (figure.kind in CLOCKS && Object.keys(change).some((key) => key.startsWith("xaxis."))) {
      zoomTo(change["xaxis.autorange"] ? null : element.layout.xaxis.range.map(CLOCKS[figure.kind][1]));
    }
  });
}

async function draw(element) {
  if (drawn.has(element)) return refresh(element);
  drawn.set(element, null);
  const figure = await filled((await figuresReady)[element.dataset.figure]);
  figure.wideRows = figure.layout.yaxis.ticktext;
  figure.hasFixedValues = "range" in figure.layout.yaxis;
  const isPicture = ["map", "sheet"].includes(figure.kind);
  figure.layout = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#222" },
    margin: isPicture ? { l: 0, r: 0, t: 26, b: 0 } : { l: figure.kind === "rows" ? 10 : 58, r: 12, t: figure.kind === "rows" ? 6 : 26, b: 26, pad: 2 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal", font: { size: 11 }, itemwidth: 30, bgcolor: "rgba(0,0,0,0)", maxheight: 0.6 },
    hoverlabel: { bgcolor: "#fff", bordercolor: "#b9bec7", font: { size: 12, color: "#222" }, namelength: -1, align: "left" },
    modebar: { orientation: "v" },
    barmode: "overlay",
    // A finger that is dragged over a chart scrolls the page, and the boxes of years zoom instead.
    dragmode: isTouched ? false : "zoom",
    ...figure.layout,
  };
  drawn.set(element, figure);
  await refresh(element);
}

const resizing = new ResizeObserver((entries) => entries.forEach(({ target }) => refresh(target)));
const viewing = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      isIntersecting ? inView.add(target) : inView.delete(target);
      isIntersecting ? resizing.observe(target) : resizing.unobserve(target);
      if (isIntersecting) draw(target);
    }
  },
  { rootMargin: "250px" },
);
document.querySelectorAll(".chart").forEach((element) => viewing.observe(element));
