import type { Value } from '../../lib/index.js';

/** A mutable `Value`. */
export class Point implements Value<Point> {
  constructor(public x: number) {}

  equals(other: Point) {
    return this.x === other.x;
  }

  clone() {
    return new Point(this.x);
  }
}
