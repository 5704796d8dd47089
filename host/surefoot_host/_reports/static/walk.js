// The charts of each walk in a report. They share the stride that is pointed at and the stretch that is shown.
const PACE_LEAST = { speed_mps: 0.3, cadence_spm: 20, stride_m: 0.3 }; // the least height of each axis
const tip = document.querySelector(".tip");

const middle = (stride) => (stride.start_s + stride.end_s) / 2;
const timeRange = (strides) => [strides[0].start_s, Math.max(strides.at(-1).end_s, strides[0].start_s + 1)];
const dotRadius = (chart, strides) => Math.min(Math.max((chart.right - chart.left) / strides.length / 3, 1), 3);

function drawLabels(chart, strides, name) {
  const steps = strides.flatMap((stride) => [[stride.start_s, stride[name]], [stride.end_s, stride[name]]]);
  chart.line(steps, "ink", 1.2);
}

function drawSlope(canvas, strides) {
  const band = (stride) => [-2, 2].map((times) => stride.slope_deg + times * (stride.slope_error_deg ?? 0));
  const trusted = strides.filter((stride) => stride.trusted);
  const range = extent([0, ...trusted.flatMap(band), ...strides.map((stride) => stride.label_deg)], 6);
  const chart = new Chart(canvas, timeRange(strides), range, { xUnit: "clock", yUnit: "°" });
  for (const [isTrusted, first, last] of runs(strides, (stride) => stride.trusted)) {
    if (!isTrusted) chart.box(strides[first].start_s, strides[last].end_s, range, "unknown", 0.22);
  }
  const strip = [range[0], range[0] + (range[1] - range[0]) * 0.03];
  for (const [terrain, first, last] of runs(strides, (stride) => stride.label_terrain)) {
    if (terrain) chart.box(strides[first].start_s, strides[last].end_s, strip, terrainColour(terrain), 1);
  }
  const shade = (stride) => (stride.terrain ? terrainColour(stride.terrain) : "accent");
  for (const stride of trusted) chart.box(stride.start_s, stride.end_s, band(stride), shade(stride), 0.25);
  for (const stride of trusted) chart.dot(middle(stride), stride.slope_deg, shade(stride), dotRadius(chart, strides));
  drawLabels(chart, strides, "label_deg");
  return chart;
}

function drawPace(canvas, strides, name) {
  const steady = strides.filter((stride) => stride.steady && stride[name] !== null);
  const labels = name === "speed_mps" ? strides.map((stride) => stride.label_mps) : [];
  const range = extent([...steady.map((stride) => stride[name]), ...labels], PACE_LEAST[name]);
  const chart = new Chart(canvas, timeRange(strides), range, { xUnit: "clock" });
  for (const stride of steady) {
    chart.dot(middle(stride), stride[name], terrainColour(stride.terrain), dotRadius(chart, strides));
  }
  if (labels.length) drawLabels(chart, strides, "label_mps");
  return chart;
}

function drawTypical(canvas, { phases, band, angles }) {
  const range = extent(band.flat(), 20);
  const chart = new Chart(canvas, [0, 100], range, { xUnit: "%", yUnit: "°", yTicks: band.length > 0, top: 40 });
  let from = 0;
  phases.forEach(([words, percent], index) => {
    const lines = words.split(" "), room = chart.x(percent) - chart.left;
    const fits = lines.every((line) => chart.pen.measureText(line).width < room);
    const above = [range[0], range[1] + (range[1] - range[0])];
    chart.box(from, from + percent, above, "unknown", index % 2 ? 0.06 : 0.18);
    (fits ? lines : [lines.map((word) => word[0].toUpperCase()).join("")]).forEach((line, row) => {
      chart.text(line, chart.x(from + percent / 2), 12 + 14 * row, "center", "ink");
    });
    from += percent;
  });
  const along = (curve) => curve.map((angle, index) => [100 * index / (curve.length - 1), angle]);
  if (band.length) chart.area([...along(band[0]), ...along(band[1]).reverse()], "accent", 0.18);
  for (const [terrain, curve] of angles) chart.line(along(curve), terrain ? terrainColour(terrain) : "accent", 2.2);
}

function describe(stride) {
  const lines = [`Stride ${stride.number}, at ${clock(stride.start_s)} (${stride.start_s.toFixed(1)} s)`];
  const error = stride.slope_error_deg === null ? "" : ` ± ${stride.slope_error_deg.toFixed(1)}°`;
  lines.push(stride.trusted ? `Slope ${signed(stride.slope_deg)}°${error}` : `No slope. ${stride.why}.`);
  if (stride.label_deg !== null) lines.push(`Labelled ${signed(stride.label_deg)}°`);
  if (stride.sound && stride.terrain) lines.push(TERRAINS[stride.terrain]);
  if (stride.steady && stride.speed_mps !== null) lines.push(`${stride.speed_mps.toFixed(2)} m/s`);
  if (stride.steady && stride.stride_m !== null) lines.push(`${stride.stride_m.toFixed(2)} m long`);
  if (stride.steady) lines.push(`${stride.cadence_spm.toFixed(0)} steps a minute`);
  return lines.join("\n");
}

class WalkCharts {
  constructor(section) {
    const { columns, rows, typical } = JSON.parse(section.querySelector("script").textContent);
    this.all = rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
    this.typical = typical;
    this.inMetres = this.all.at(-1).distance_m > 0;
    this.canvases = [...section.querySelectorAll("canvas")];
    this.charts = new Map();
    this.pointed = this.anchor = null; // the stride under the pointer, and the one where a drag began
    this.whole = section.querySelector(".whole");
    this.whole.onclick = () => this.show(this.all);
    const seen = Object.entries(TERRAINS).filter(([name]) => this.all.some((stride) => stride.terrain === name));
    for (const legend of section.querySelectorAll(".legend")) fillLegend(legend, seen);
    for (const canvas of this.canvases) if (canvas.dataset.chart !== "typical") this.follow(canvas);
    this.shown = this.all;
    new ResizeObserver(() => this.draw()).observe(section); // which also draws them first
    darkness.addEventListener("change", () => this.draw());
  }

  show(strides) {
    this.shown = strides;
    this.whole.hidden = strides.length === this.all.length;
    this.draw();
  }

  place(canvas, stride) {
    return canvas.dataset.chart === "ground" ? groundPlace(stride, this.inMetres)[0] : middle(stride);
  }

  draw() {
    for (const canvas of this.canvases) {
      const kind = canvas.dataset.chart;
      if (kind === "typical") {
        drawTypical(canvas, this.typical);
        continue;
      }
      const before = this.all[this.shown[0].number - 2] ?? START;
      const chart = kind === "ground" ? drawGround(canvas, before, this.shown, this.inMetres, 1)
        : kind === "slope" ? drawSlope(canvas, this.shown) : drawPace(canvas, this.shown, kind);
      this.charts.set(canvas, chart);
    }
    this.mark();
  }

  /** The mark is the canvas's background, so moving it redraws nothing. */
  mark() {
    for (const [canvas, chart] of this.charts) {
      const ends = [this.pointed, this.anchor].filter(Boolean).map((stride) => chart.x(this.place(canvas, stride)));
      canvas.style.setProperty("--from", `${ends.length ? Math.min(...ends) - 1 : 0}px`);
      canvas.style.setProperty("--width", `${ends.length ? Math.max(...ends) - Math.min(...ends) + 2 : 0}px`);
    }
  }

  point(canvas, event) {
    const x = this.charts.get(canvas).valueAt(event.offsetX);
    const distance = (stride) => Math.abs(this.place(canvas, stride) - x);
    const nearest = this.shown.reduce((best, stride) => (distance(stride) < distance(best) ? stride : best));
    tip.hidden = false;
    tip.textContent = describe(nearest);
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.max(0, event.clientY - tip.offsetHeight - 14)}px`;
    this.pointed = nearest;
    this.mark();
  }

  follow(canvas) {
    canvas.onpointermove = (event) => this.point(canvas, event);
    canvas.onpointerdown = (event) => {
      this.point(canvas, event);
      this.anchor = this.pointed;
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointerup = () => {
      const ends = this.anchor ? [this.anchor.number, this.pointed.number] : [0, 0];
      const first = Math.min(...ends), last = Math.max(...ends);
      this.anchor = null;
      if (last - first > 2) this.show(this.all.slice(first - 1, last));
      else this.mark();
    };
    canvas.onpointerleave = canvas.onpointercancel = (event) => {
      if (event.type === "pointerleave" && event.pointerType === "touch") return; // a lifted finger is reading
      this.pointed = this.anchor = null;
      tip.hidden = true;
      this.mark();
    };
  }
}

addEventListener("scroll", () => (tip.hidden = true));
for (const section of document.querySelectorAll(".walk:has(canvas)")) new WalkCharts(section);
