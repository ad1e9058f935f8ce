// Draws the plots of exo3d/report/parts/plot.py with Plotly, each with a cursor that follows the player.

const HARD_SHADE = "rgba(205, 45, 35, 0.2)";
const PLANNING_SHADE = "rgba(240, 170, 20, 0.28)";
const AXIS = { gridcolor: "#edf0f3", zerolinecolor: "#d5dbe2", automargin: true };

async function drawPlot(element, plot, player) {
  const { traces, layout, cursors } = (plot.kind === "time" ? timePlot : pathPlot)(plot);
  await Plotly.newPlot(
    element,
    traces,
    {
      font: { family: getComputedStyle(element).fontFamily, size: 11, color: "#3c4856" },
      margin: { l: 52, r: 12, t: 26, b: 36 },
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" },
      // On a touch screen a drag must scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      ...layout,
    },
    {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["toImage"]],
      toImageButtonOptions: { format: "svg" },
    },
  );

  // With a view box, print.css can scale the plot to the paper.
  const fit = () => element.querySelectorAll(".main-svg").forEach((svg) => svg.setAttribute("viewBox", `0 0 ${element._fullLayout.width} ${element._fullLayout.height}`));
  fit();
  element.on("plotly_afterplot", fit);
  if (!player) return;

  // Cursors are plain elements over the plot: having Plotly redraw at every frame would be too slow.
  const marks = cursors.map(() => Object.assign(document.createElement("div"), { className: "cursor" }));
  element.append(...marks);
  const showTime = (time) =>
    cursors.forEach((cursor, index) => {
      const style = cursor(time, element._fullLayout);
      marks[index].hidden = !style;
      Object.assign(marks[index].style, style);
    });
  player.follow(showTime);
  element.on("plotly_afterplot", () => showTime(player.time));
  if (plot.kind === "time" && !plot.xTitle) element.on("plotly_click", ({ points }) => player.seek(points[0].x));
}

function timePlot(plot) {
  const range = valueRange(plot);
  const timeAxis = { range: [plot.t[0], plot.t.at(-1)], hoverformat: ".2f" };
  const cursor = (time, { xaxis, yaxis }) => {
    const left = pixel(xaxis, time);
    return left && { left, top: `${yaxis._offset}px`, height: `${yaxis._length}px` };
  };
  return {
    traces: [...plot.bands.flatMap((band) => bandTraces(band, plot.t)), ...plot.lines.map((line) => trace(line, plot.t, line.values))],
    layout: {
      hovermode: "x unified",
      xaxis: { ...AXIS, title: { text: plain(plot.xTitle ?? plot.clock), standoff: 4 }, ...(plot.xTitle ? {} : timeAxis) },
      yaxis: { ...AXIS, title: { text: plain(plot.unit), standoff: 4 }, range, hoverformat: plot.leastSpan < 1 ? ".4~g" : ".1f" },
      shapes: [...limitBands(plot, range), ...plot.domains.slice(1).map(([, start]) => boundary(start))],
      annotations: plot.domains.map((domain, index) => domainLabel(domain, index, plot)),
    },
    cursors: plot.xTitle ? [] : [cursor],
  };
}

function pathPlot(plot) {
  const path = (line, points) => trace(line, points.map(([x]) => x), points.map(([, y]) => y));
  const area = (line) => ({
    ...path(line, [...line.values, line.values[0]]),
    line: { color: line.colour, dash: line.dash, width: 1 },
    fill: "toself",
    fillcolor: `${line.colour}14`,
    hoverinfo: "skip",
  });
  const cursor = (line) => (time, { xaxis, yaxis }) => {
    const { before, after, share } = bracket(plot.t, time);
    const [x, y] = line.values[share < 0.5 ? before : after];
    const [left, top] = [pixel(xaxis, x), pixel(yaxis, y)];
    return left && top && { left, top, background: line.colour };
  };
  const [xTitle, yTitle] = plot.axisTitles.map((text) => ({ text: plain(text), standoff: 4 }));
  return {
    traces: [...plot.areas.map(area), ...plot.lines.map((line) => path(line, line.values))],
    layout: {
      xaxis: { ...AXIS, title: xTitle, zeroline: false },
      yaxis: { ...AXIS, title: yTitle, zeroline: false, scaleanchor: plot.toScale && "x" },
    },
    cursors: plot.lines.map(cursor),
  };
}

function trace({ label, colour, dash }, x, y) {
  // Unsimplified, a path that doubles back along itself keeps its far end.
  return { x, y, name: plain(label), mode: "lines", line: { color: colour, dash, width: 2, simplify: false } };
}

/** The lower edge, then the upper, which fills down to it. */
function bandTraces({ label, lower, upper, colour }, x) {
  const edge = { x, name: plain(label), legendgroup: plain(label), mode: "lines", line: { color: `${colour}80`, width: 1 } };
  return [
    { ...edge, y: lower, showlegend: false },
    { ...edge, y: upper, fill: "tonexty", fillcolor: `${colour}30` },
  ];
}

/** The lines, bands and every limit, with room above for the domains' names. Rounding noise is not magnified. */
function valueRange(plot) {
  const edges = plot.bands.flatMap((band) => [...band.lower, ...band.upper]);
  const values = [...plot.lines.flatMap((line) => line.values), ...edges, ...plot.hardLimits, ...plot.planningLimits];
  const known = values.filter((value) => value !== null);
  if (!known.length) return [-1, 1];
  const [low, high] = [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
  const span = Math.max(high - low, plot.leastSpan);
  return [low - 0.08 * span, high + 0.22 * span];
}

function limitBands({ hardLimits, planningLimits }, range) {
  const band = (y0, y1, fillcolor) =>
    y0 === null ? [] : { type: "rect", xref: "paper", x0: 0, x1: 1, y0, y1, fillcolor, line: { width: 0 }, layer: "below" };
  return range.flatMap((edge, side) =>
    [band(hardLimits[side], edge, HARD_SHADE), band(planningLimits[side], hardLimits[side] ?? edge, PLANNING_SHADE)].flat(),
  );
}

function boundary(time) {
  const line = { color: "#7b8794", width: 1, dash: "dot" };
  return { type: "line", x0: time, x1: time, yref: "paper", y0: 0, y1: 1, line };
}

/** Names too long for their domains would collide, so then they take turns on two lines. */
function domainLabel([name, start, end], index, { domains, t }) {
  const crowded = domains.some(([text, from, to]) => (to - from) / t.at(-1) < text.length / 55);
  const middle = (start + end) / 2 / t.at(-1);
  const [x, xanchor] = !crowded || Math.abs(middle - 0.5) < 0.35 ? [(start + end) / 2, "center"] : middle < 0.5 ? [start, "left"] : [end, "right"];
  const place = { x, xanchor, yref: "paper", y: 1, yanchor: "top", yshift: crowded && index % 2 ? -11 : 0, borderpad: 0 };
  return { ...place, text: plain(name), showarrow: false, font: { size: 10, color: "#566373" } };
}

/** The CSS position of `value` along a drawn axis, or null if it is unknown or out of sight. */
function pixel(axis, value) {
  const along = value === null ? NaN : axis.l2p(value);
  return along >= -0.5 && along <= axis._length + 0.5 ? `${axis._offset + along}px` : null;
}

/** Plotly reads labels as a subset of HTML. */
function plain(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
