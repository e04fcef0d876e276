// A shape is `{ box: [x, y, width, height], polygons }`, in fractions of the picture.

export const boxBetween = ([x, y], [toX, toY]) => [
  Math.min(x, toX),
  Math.min(y, toY),
  Math.abs(toX - x),
  Math.abs(toY - y),
];
export const corners = ([x, y, width, height]) => [
  [x, y],
  [x + width, y],
  [x + width, y + height],
  [x, y + height],
];
export const numbersOf = ({ box, polygons }) => [...(box ?? []), ...polygons.flat(2)];

export function outlined(polygons) {
  const points = polygons.flat();
  const extreme = (pick) =>
    [0, 1].map((axis) => points.reduce((best, point) => pick(best, point[axis]), points[0][axis]));
  return { box: boxBetween(extreme(Math.min), extreme(Math.max)), polygons };
}

/** The polygons stretch with their box. */
function refitted({ box: old, polygons }, box) {
  const carried = (point) => point.map((at, axis) => box[axis] + ((at - old[axis]) * box[axis + 2]) / old[axis + 2]);
  return { box, polygons: polygons.map((polygon) => polygon.map(carried)) };
}

export function moved(shape, from, to) {
  const start = (axis) => Math.min(Math.max(shape.box[axis] + to[axis] - from[axis], 0), 1 - shape.box[axis + 2]);
  return refitted(shape, [start(0), start(1), shape.box[2], shape.box[3]]);
}

/** `grip` is 0, 0.5 or 1 along each side of the box; the middle of a side leaves that axis alone. */
export function resized(shape, grip, to) {
  const [near, , far] = corners(shape.box);
  const end = (old, side) => old.map((at, axis) => (grip[axis] === side ? to[axis] : at));
  return refitted(shape, boxBetween(end(near, 0), end(far, 1)));
}

/** Replaces `count` points of one polygon, from `at` on. */
export function spliced({ polygons }, polygon, at, count, ...points) {
  return outlined(polygons.map((one, index) => (index === polygon ? one.toSpliced(at, count, ...points) : one)));
}
