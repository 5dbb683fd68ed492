// Finds room for the stations' names on the map, so that no name touches another name, a track or the map's edge.
//
// Everything that takes room is a capsule: the points within a radius of a segment.

import { clamp, shortened, textWidth } from "./drawing.js";

const NAME_RADIUS = 7;
const LONGEST_NAME = 150;
// Each pose is a direction from the station to its name, and the slant of the name, in degrees clockwise from the right.
const LEVEL_POSES = [-90, 90, 0, 180, -45, 135, 45, -135].map((towards) => ({ towards, slant: 0 }));
const SLANTED_POSES = [
  { towards: -65, slant: -40 },
  { towards: 115, slant: -40 },
  { towards: 65, slant: 40 },
  { towards: -115, slant: 40 },
];

export function capsule(from, to, radius) {
  return { from, to, radius };
}

function distanceToSegment([x, y], { from: [x1, y1], to: [x2, y2] }) {
  const along = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2 || 1);
  const share = clamp(along, 0, 1);
  return Math.hypot(x - x1 - share * (x2 - x1), y - y1 - share * (y2 - y1));
}

/** Whether the ends of one segment lie on opposite sides of the line through the other. */
function straddles(segment, { from: [x1, y1], to: [x2, y2] }) {
  const side = ([x, y]) => (x2 - x1) * (y - y1) - (y2 - y1) * (x - x1);
  return side(segment.from) * side(segment.to) < 0;
}

export function touch(one, other) {
  const isNear = (a, b) => [a.from, a.to].some((end) => distanceToSegment(end, b) < a.radius + b.radius);
  return (straddles(one, other) && straddles(other, one)) || isNear(one, other) || isNear(other, one);
}

function unitVector(degrees) {
  return [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
}

/** The room that a name takes in a pose. A name straight above or below its station is centred. */
function roomFor({ at: [x, y], width }, { towards, slant }, distance) {
  const [[outX, outY], [alongX, alongY]] = [unitVector(towards), unitVector(slant)];
  const length = Math.max(width - NAME_RADIUS, 0);
  const before = Math.abs(outX) < 0.01 ? length / 2 : outX < 0 ? length : 0;
  const from = [x + outX * distance - alongX * before, y + outY * distance - alongY * before];
  return capsule(from, [from[0] + alongX * length, from[1] + alongY * length], NAME_RADIUS);
}

function placedInPoses(names, poses, obstacles, { width, height, clearance }) {
  const taken = [...obstacles];
  const isInside = ([x, y]) => Math.min(x, y, width - x, height - y) > NAME_RADIUS + 2;
  const isFree = (room) => isInside(room.from) && isInside(room.to) && !taken.some((other) => touch(room, other));
  const placed = [];
  for (const name of names.filter((each) => isInside(each.at))) {
    const options = [2, 8].flatMap((gap) =>
      poses.map((pose) => ({ pose, room: roomFor(name, pose, clearance + NAME_RADIUS + gap) })),
    );
    const { pose, room } = options.find((option) => isFree(option.room)) ?? {};
    if (room) {
      taken.push(room);
      const middle = [0, 1].map((axis) => (room.from[axis] + room.to[axis]) / 2);
      placed.push({ ...name, middle, slant: pose.slant });
    }
  }
  return placed;
}

/**
 * The names that have room, each with its `middle` and `slant`. Ends of the line and junctions get theirs first.
 * Names are level, unless more of them fit when they are slanted.
 */
export function placedNames(stations, obstacles, frame) {
  const names = stations.map((station) => {
    const font = station.isKey ? "600 12px" : "12px";
    const text = shortened(station.name, LONGEST_NAME, font);
    return { ...station, text, width: textWidth(text, font) };
  });
  names.sort((one, other) => other.isKey - one.isKey);
  const level = placedInPoses(names, LEVEL_POSES, obstacles, frame);
  const slanted = placedInPoses(names, [...SLANTED_POSES, ...LEVEL_POSES], obstacles, frame);
  return slanted.length > level.length ? slanted : level;
}
