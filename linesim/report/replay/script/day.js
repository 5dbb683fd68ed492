// One recorded day, and what it holds at any time. This module draws nothing.

const ACTIVITIES = ["standing", "powering", "coasting", "braking"]; // in the order of Activity in recording.py

/** The last row from `first` up to `stop` whose value is at most `value`. It is `first - 1` if there is none. */
function lastAtMost(sorted, value, first = 0, stop = sorted.length) {
  let [low, high] = [first, stop];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** An outage that has no start or no end has null there. */
function isOut(substation, timeS) {
  return substation.outages_s.some(([start, end]) => (start ?? -Infinity) <= timeS && timeS < (end ?? Infinity));
}

export class Day {
  constructor(data, tables) {
    Object.assign(this, data, tables);
    this.startS = this.frames.time_s[0];
    this.endS = this.frames.time_s.at(-1);
    // A vehicle's sightings are the rows from its first row up to the next vehicle's.
    const firstRow = (vehicle) => lastAtMost(this.sightings.vehicle, vehicle - 1) + 1;
    this.firstRows = Array.from({ length: this.trains.length + 1 }, (_, vehicle) => firstRow(vehicle));
    this.duties = this.trains.map(() => []);
    for (const trip of this.trips) {
      trip.startS = this.stops.departure_s[trip.first_stop];
      trip.endS = this.stops.arrival_s[trip.last_stop];
      this.duties[trip.vehicle].push(trip);
    }
  }

  /** The latest frame at this time, or -1 before the first. */
  frameAt(timeS) {
    return lastAtMost(this.frames.time_s, timeS);
  }

  /** Everything that is shown at one time. Outside this day, which may be shorter than the other, all is at rest. */
  stateAt(timeS) {
    const frame = this.frameAt(timeS);
    const isInDay = frame >= 0 && timeS <= this.endS;
    // A column of the devices holds the first device's whole day, then the second's, and so on.
    const cell = (column, device) => this.frames[column][device * this.frames.time_s.length + Math.max(frame, 0)];
    const now = (column, device = 0) => (isInDay ? cell(column, device) : 0);
    const soFar = (column) => (frame >= 0 ? cell(column, 0) : 0);
    const trains = isInDay ? this.trains.flatMap((_, vehicle) => this.#trainAt(vehicle, frame, timeS) ?? []) : [];
    return {
      timeS,
      isInDay,
      trains,
      tiles: {
        trains: trains.length,
        import_kw: now("import_kw"),
        burnt_kw: now("burnt_kw"),
        imported_kwh: soFar("imported_kwh"),
        burnt_kwh: soFar("burnt_kwh"),
      },
      devices: [
        ...this.line.substations.map((site, index) => ({
          kind: isOut(site, timeS) ? "out" : "substation",
          site,
          powerKw: now("substation_kw", index),
          voltageV: now("substation_v", index),
        })),
        // Like a substation's, a store's power is shown as positive while it feeds the line.
        ...this.line.stores.map((site, index) => ({
          kind: "store",
          site,
          powerKw: -now("store_kw", index),
          energyKwh: cell("store_kwh", index),
        })),
      ],
    };
  }

  /** A train in a frame, with its `next` sighting and the `share` of the time until then that has passed. */
  #trainAt(vehicle, frame, timeS) {
    const row = this.#rowAt(vehicle, frame);
    if (row < this.firstRows[vehicle] || this.sightings.frame[row] !== frame) return null;
    const train = this.#sighting(row);
    const staysInView = row + 1 < this.firstRows[vehicle + 1] && this.sightings.frame[row + 1] === frame + 1;
    if (!staysInView) return { ...train, next: train, share: 0 };
    const next = this.#sighting(row + 1);
    return { ...train, next, share: (timeS - train.timeS) / (next.timeS - train.timeS) };
  }

  #rowAt(vehicle, frame) {
    return lastAtMost(this.sightings.frame, frame, this.firstRows[vehicle], this.firstRows[vehicle + 1]);
  }

  #sighting(row) {
    const { vehicle, frame, track, offset_m, speed_kmh, activity, power_kw, voltage_v, burnt_kw } = this.sightings;
    return {
      vehicle: vehicle[row],
      timeS: this.frames.time_s[frame[row]],
      track: this.line.tracks[track[row]],
      offsetM: offset_m[row],
      speedKmh: speed_kmh[row],
      activity: ACTIVITIES[activity[row]],
      powerKw: power_kw[row],
      voltageV: voltage_v[row],
      burntKw: burnt_kw[row],
    };
  }

  sightingsOf(trip) {
    const rowAt = (timeS) => Math.max(this.#rowAt(trip.vehicle, this.frameAt(timeS)), this.firstRows[trip.vehicle]);
    const [first, last] = [rowAt(trip.startS), Math.min(rowAt(trip.endS), this.firstRows[trip.vehicle + 1] - 1)];
    return Array.from({ length: last - first + 1 }, (_, count) => this.#sighting(first + count));
  }

  /** The trip that a vehicle is on, or else its next trip, or else its last. */
  tripOf(vehicle, timeS) {
    const duty = this.duties[vehicle];
    return duty.find((trip) => timeS <= trip.endS) ?? duty.at(-1);
  }

  /** How late the trip's latest arrival or departure was. While it waits beyond its time, the delay grows. */
  lateS(trip, timeS) {
    const { arrival_s, departure_s, arrives_late_s, leaves_late_s } = this.stops;
    const stop = Math.max(lastAtMost(arrival_s, timeS, trip.first_stop, trip.last_stop + 1), trip.first_stop);
    if (timeS >= departure_s[stop]) return leaves_late_s[stop];
    const overdueS = leaves_late_s[stop] - (departure_s[stop] - timeS);
    return Math.max(overdueS, stop === trip.first_stop ? 0 : arrives_late_s[stop]);
  }

  stationName(stop) {
    return this.line.stations[this.stops.station[stop]].name;
  }

  /** The middle one of the frames with the most trains, which is a good place to start watching. */
  busiestS() {
    const counts = new Uint32Array(this.frames.time_s.length);
    for (const frame of this.sightings.frame) counts[frame]++;
    const most = counts.reduce((highest, count) => Math.max(highest, count));
    const timesS = this.frames.time_s.filter((_, frame) => counts[frame] === most);
    return Math.ceil(timesS[timesS.length >> 1]);
  }
}

/** The least and the greatest of all the values. */
function extent(...columns) {
  let [least, greatest] = [Infinity, -Infinity];
  for (const column of columns) {
    for (const value of column) {
      if (value < least) least = value;
      if (value > greatest) greatest = value;
    }
  }
  return [least, greatest];
}

/** The ranges of the charts. All days share them, so that equal heights mean equal values. */
export function rangesOf(days) {
  const over = (columnsOf) => extent(...days.flatMap(columnsOf));
  const ratings = (day) => [...day.line.substations, ...day.line.stores].map((site) => site.rating_kw);
  return {
    timeS: over((day) => [[day.startS, day.endS]]),
    voltageV: over((day) => [day.band_v ?? [], day.sightings.voltage_v]),
    deviceKw: over((day) => [[0], ratings(day), day.frames.substation_kw, day.frames.store_kw.map((kw) => -kw)]),
    lineKw: over((day) => [[0, 1], day.frames.import_kw, day.frames.burnt_kw]),
    speedKmh: over((day) => [[0, 1], day.sightings.speed_kmh]),
    trainBurntKw: over((day) => [[0, 1], day.sightings.burnt_kw]),
  };
}
