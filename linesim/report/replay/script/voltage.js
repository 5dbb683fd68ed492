// The voltage along the line. Each way has its own part of the axis, so a branch never lies over the trunk.
//
// The simulation gives the voltage at each train and substation. Between two of them no current joins or leaves the
// conductor, so a straight line joins them.

import { add, addLabelRow, clamp, Plot, pathThrough } from "./drawing.js";

const WAY_GAP = 12;
const FAST_LANE = 2; // as in geometry.py

export class VoltageChart {
  constructor(figure, day, ranges) {
    Object.assign(this, { svg: figure.querySelector("svg"), line: day.line, bandV: day.band_v, ranges });
  }

  layOut() {
    const { svg, line } = this;
    const [leastV, mostV] = this.ranges.voltageV;
    const marginV = 0.06 * (mostV - leastV);
    const plot = new Plot(svg, [leastV - marginV, mostV + marginV]);
    this.y = plot.y;
    this.#shareAxis(plot);
    const labels = line.ways.flatMap((stations, way) => this.#drawWay(way, stations, plot));
    labels.sort((one, other) => one.rank - other.rank);
    addLabelRow(svg, labels, plot.bottom + 15, plot.width);
    this.moving = add(svg, "g");
  }

  /** Shades the voltages outside the band, and draws a rule at each station. Returns the stations' labels. */
  #drawWay(way, stations, plot) {
    const { svg, line } = this;
    const [x, end] = [this.#x(way, 0), this.#x(way, stations.at(-1).at_m)];
    const [lowY, highY] = this.bandV.map(plot.y);
    const shade = (top, bottom) =>
      add(svg, "rect", { x, y: top, width: end - x, height: bottom - top, class: "outside" });
    add(svg, "rect", { x: end, y: 0, width: this.gap, height: plot.bottom + 1, fill: "#fff" });
    shade(plot.top, highY);
    shade(lowY, plot.bottom);
    return stations.map(({ station, at_m }, count) => {
      const at = this.#x(way, at_m);
      add(svg, "line", { x1: at, x2: at, y1: plot.top, y2: plot.bottom, class: "rule" });
      // The last station tells which branch this is, so it is named first.
      const rank = count === stations.length - 1 ? 0 : count === 0 ? 1 : 2;
      return { x: at, text: line.stations[station].name, rank };
    });
  }

  /** Gives each way a part of the axis, all at one scale. */
  #shareAxis({ left, right }) {
    const lengthsM = this.line.ways.map((stations) => stations.at(-1).at_m);
    this.gap = Math.min(WAY_GAP, (right - left) / lengthsM.length / 4);
    this.scale = (right - left - this.gap * (lengthsM.length - 1)) / lengthsM.reduce((sum, each) => sum + each);
    this.starts = [left];
    for (const lengthM of lengthsM) this.starts.push(this.starts.at(-1) + lengthM * this.scale + this.gap);
  }

  #x(way, atM) {
    return this.starts[way] + atM * this.scale;
  }

  #point(hop, offsetM, voltageV) {
    return [this.#x(hop.way, hop.start_m + hop.sense * offsetM), this.y(voltageV)];
  }

  show(state, trip) {
    this.moving.replaceChildren();
    if (!state.isInDay) return;
    const feeds = state.devices
      .filter(({ kind }) => kind === "substation")
      .flatMap(({ site, voltageV }) => this.#placesOf(site).map((place) => ({ ...place, voltageV })));
    for (const way of this.line.ways.keys()) {
      const senses = new Set(this.line.tracks.filter((track) => track.way === way).map((track) => track.sense));
      for (const sense of senses) this.#drawConductor(way, sense, feeds, state.trains);
    }
    this.#drawDots(feeds, state.trains, trip);
  }

  /** The line through the substations, and the trains of one direction, on one way. */
  #drawConductor(way, sense, feeds, trains) {
    const isOnConductor = (track) => track.lane !== FAST_LANE && (track.sense === sense || track.is_single);
    const points = [...feeds, ...trains.filter(({ track }) => isOnConductor(track))]
      .filter(({ track }) => track.way === way)
      .map(({ track, offsetM, voltageV }) => this.#point(track, offsetM, voltageV))
      .sort(([x], [otherX]) => x - otherX);
    const d = pathThrough(this.#toTermini(way, points));
    add(this.moving, "path", { d, class: sense > 0 ? "line" : "line back" });
  }

  /** A square for each substation, and a circle for each train. The train on `trip` gets a ring. */
  #drawDots(feeds, trains, trip) {
    const radius = clamp(this.scale * 120, 3, 4.5);
    const side = 1.6 * radius;
    for (const { track, offsetM, voltageV } of feeds) {
      const [x, y] = this.#point(track, offsetM, voltageV);
      const square = { x: x - side / 2, y: y - side / 2, width: side, height: side };
      add(this.moving, "rect", { ...square, class: "dot substation" });
    }
    for (const { track, offsetM, voltageV, activity, vehicle } of trains) {
      const [cx, cy] = this.#point(track, offsetM, voltageV);
      add(this.moving, "circle", { cx, cy, r: radius, class: `dot ${activity}` });
      if (vehicle === trip?.vehicle) add(this.moving, "circle", { cx, cy, r: radius + 3, class: "line" });
    }
  }

  /** Where a site is on the axis. A site at a junction is on each way that meets there. */
  #placesOf({ hop, offset_m }) {
    if (offset_m > 0) return [{ track: hop, offsetM: offset_m }];
    return this.line.ways.flatMap((stations, way) =>
      stations
        .filter(({ station }) => station === hop.from)
        .map(({ at_m }) => ({ track: { way, start_m: at_m, sense: 1 }, offsetM: 0 })),
    );
  }

  /** No current flows beyond the last train or substation, so the voltage stays level up to the end of the line. */
  #toTermini(way, points) {
    const stations = this.line.ways[way];
    const levelTo = ({ station, at_m }, point) =>
      point && this.line.stations[station].ways_out === 1 ? [[this.#x(way, at_m), point[1]]] : [];
    return [...levelTo(stations[0], points[0]), ...points, ...levelTo(stations.at(-1), points.at(-1))];
  }
}
