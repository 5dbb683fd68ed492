// A bar for each substation and wayside store, in their order along the line.

import { add, Plot, setAttributes, setText, shortened, textWidth } from "./drawing.js";
import { number, say } from "./words.js";

const LONGEST_UPRIGHT_NAME = 56;
const UPRIGHT_NAME_WIDTH = 12;

export function deviceText({ kind, site, powerKw, energyKwh }) {
  const values = { name: site.name, power: number(powerKw) };
  if (kind !== "store") return say(kind === "out" ? "device_out" : "device", values);
  return say("store", { ...values, energy: number(energyKwh, 1), capacity: number(site.capacity_kwh, 1) });
}

function addLevelName(group, name, x, top, slot) {
  add(group, "text", { x, y: top + 15, "text-anchor": "middle" }, shortened(name, slot - 6));
}

function addUprightName(group, name, x, top) {
  const transform = `translate(${x + 4} ${top + 4}) rotate(-90)`;
  add(group, "text", { transform, "text-anchor": "end" }, shortened(name, LONGEST_UPRIGHT_NAME));
}

export class SubstationChart {
  constructor(figure, day, ranges) {
    Object.assign(this, { svg: figure.querySelector("svg"), ranges });
    this.sites = [...day.line.substations, ...day.line.stores];
    const atM = ({ hop, offset_m }) => hop.start_m + hop.sense * offset_m;
    this.alongLine = [...this.sites].sort((one, other) => one.hop.way - other.hop.way || atM(one) - atM(other));
  }

  layOut() {
    const { svg, sites } = this;
    const nameWidth = Math.max(...sites.map(({ name }) => textWidth(name)));
    const slot = (svg.getBoundingClientRect().width - 50) / sites.length;
    const areLevel = nameWidth + 6 <= slot || slot > 90;
    const bottom = areLevel ? 20 : Math.min(nameWidth, LONGEST_UPRIGHT_NAME) + 8;
    const plot = new Plot(svg, this.ranges.deviceKw, { top: 16, bottom });
    const width = Math.min(0.7 * slot, 40);
    const hasValues = slot >= textWidth(number(-this.ranges.deviceKw[1]));
    const uprightEvery = Math.ceil(UPRIGHT_NAME_WIDTH / slot); // in narrow slots, only some bars are named
    this.y = plot.y;
    this.bars = sites.map((site) => {
      const place = this.alongLine.indexOf(site);
      const x = plot.left + slot * (place + 0.5);
      const group = add(svg, "g", { "data-device": site.name });
      add(group, "rect", { x: x - slot / 2, y: 0, width: slot, height: plot.bottom, fill: "transparent" });
      const bar = add(group, "rect", { x: x - width / 2, width, class: "solid" });
      const ratingY = plot.y(site.rating_kw);
      add(group, "line", { x1: x - width / 2, x2: x + width / 2, y1: ratingY, y2: ratingY, class: "rating" });
      if (areLevel) addLevelName(group, site.name, x, plot.bottom, slot);
      else if (place % uprightEvery === 0) addUprightName(group, site.name, x, plot.bottom);
      const value = add(group, "text", { x, y: 11, "text-anchor": "middle", display: hasValues ? "inline" : "none" });
      return { group, bar, value, title: add(group, "title") };
    });
  }

  show(state) {
    for (const [index, device] of state.devices.entries()) {
      const { group, bar, value, title } = this.bars[index];
      const [zeroY, y] = [this.y(0), this.y(device.powerKw)];
      group.setAttribute("class", device.kind);
      setAttributes(bar, { y: Math.min(y, zeroY), height: Math.abs(y - zeroY) });
      setText(value, device.kind === "out" ? say("out") : number(device.powerKw));
      setText(title, deviceText(device));
    }
  }
}
