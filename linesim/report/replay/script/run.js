// The chosen train: what it does now, and its speed over its whole trip.

import { add, addLabelRow, areaUnder, clamp, linear, Plot, pathThrough, setAttributes, setText } from "./drawing.js";
import { number, say } from "./words.js";

export class RunChart {
  constructor(figure, day, ranges, choose, seek) {
    Object.assign(this, { svg: figure.querySelector("svg"), menu: figure.querySelector("select"), day, ranges });
    this.heading = figure.querySelector(".trip");
    this.sentence = figure.querySelector(".state");
    const options = day.trains.map((name, vehicle) => new Option(name, vehicle));
    options.sort((one, other) => one.text.localeCompare(other.text, undefined, { numeric: true }));
    this.menu.append(new Option(say("choose"), ""), ...options);
    this.menu.addEventListener("change", () => choose(this.menu.value ? Number(this.menu.value) : null));
    this.svg.addEventListener("click", ({ clientX }) => {
      if (!this.trip) return;
      const timeS = Math.round(this.timeAt(clientX - this.svg.getBoundingClientRect().left));
      seek(clamp(timeS, this.trip.startS, this.trip.endS));
    });
  }

  layOut() {
    this.trip = undefined; // so that `show` draws the trip again
  }

  show(state, trip) {
    if (trip !== this.trip) this.#drawTrip(trip);
    if (!trip) return;
    const train = state.trains.find(({ vehicle }) => vehicle === trip.vehicle);
    setText(this.sentence, train ? this.#stateText(train, this.day.lateS(trip, state.timeS)) : say("off_line"));
    const x = this.x(clamp(state.timeS, trip.startS, trip.endS));
    setAttributes(this.cursor, { x1: x, x2: x });
  }

  #drawTrip(trip) {
    const { svg, day } = this;
    this.trip = trip;
    this.menu.value = trip?.vehicle ?? "";
    const plot = new Plot(svg, this.ranges.speedKmh, { top: 18 });
    add(svg, "text", { x: plot.left - 5, y: 10, "text-anchor": "end" }, "km/h");
    if (!trip) {
      setText(this.heading, "");
      setText(this.sentence, say("hint"));
      return;
    }
    const names = { name: trip.name, from: day.stationName(trip.first_stop), to: day.stationName(trip.last_stop) };
    this.heading.title = say(trip.is_empty ? "empty_run" : "trip", names);
    setText(this.heading, this.heading.title);
    this.x = linear([trip.startS, trip.endS], [plot.left, plot.right]);
    this.timeAt = linear([plot.left, plot.right], [trip.startS, trip.endS]);
    this.#drawSpeed(day.sightingsOf(trip), plot);
    const labels = [];
    for (let stop = trip.first_stop; stop <= trip.last_stop; stop++) {
      const x = this.x((day.stops.arrival_s[stop] + day.stops.departure_s[stop]) / 2);
      labels.push({ x, text: day.stationName(stop) });
    }
    labels.unshift(labels.pop()); // the destination gets its room first
    addLabelRow(svg, labels, plot.bottom + 15, plot.width);
    this.cursor = add(svg, "line", { y1: plot.top - 8, y2: plot.bottom, class: "rating" });
  }

  /** The area under the speed has the colour of what the train did. */
  #drawSpeed(sightings, plot) {
    const points = sightings.map(({ timeS, speedKmh }) => [Math.max(this.x(timeS), plot.left), plot.y(speedKmh)]);
    let first = 0;
    for (const [index, { activity }] of sightings.entries()) {
      if (sightings[index + 1]?.activity !== activity) {
        const d = areaUnder(points.slice(first, index + 2), plot.bottom);
        add(this.svg, "path", { d, class: `area ${activity}` });
        first = index + 1;
      }
    }
    add(this.svg, "path", { d: pathThrough(points), class: "line", style: "stroke-width: 1" });
  }

  #stateText(train, lateS) {
    const seconds = number(Math.abs(lateS));
    return [
      `${say(train.activity)} ${this.#placeText(train)}`,
      `${number(train.speedKmh)} km/h`,
      `${number(train.powerKw)} kW`,
      ...(this.day.band_v ? [`${number(train.voltageV)} V`] : []),
      seconds === "0" ? say("on_time") : say(lateS > 0 ? "late" : "early", { seconds }),
      ...(train.burntKw > 0 ? [say("burns", { power: number(train.burntKw) })] : []),
    ].join(" · ");
  }

  #placeText({ track, offsetM }) {
    const { stations } = this.day.line;
    const aheadM = track.length_m - offsetM;
    if (Math.min(offsetM, aheadM) < 1)
      return say("at_station", { station: stations[aheadM < 1 ? track.to : track.from].name });
    return say("before_station", { distance: number(aheadM), station: stations[track.to].name });
  }
}
