import type { Point } from './chart.js';

/** Thins a signal of any length to what a chart can show: the lowest and highest value of each stretch, in order. */
export class Envelope {
  private stretches: [low: Point, high: Point][] = [];
  private stretchLength = 1;
  private count = 0;

  constructor(private readonly fewestStretches: number) {}

  /** @param x Where the value lies. Default: how many came before it. */
  add(value: number, x = this.count): void {
    if (this.count++ % this.stretchLength === 0) {
      if (this.stretches.length === 2 * this.fewestStretches) this.halve();
      this.stretches.push([
        [x, value],
        [x, value],
      ]);
      return;
    }
    const stretch = this.stretches[this.stretches.length - 1];
    if (value < stretch[0][1] || Number.isNaN(stretch[0][1])) stretch[0] = [x, value];
    if (value > stretch[1][1] || Number.isNaN(stretch[1][1])) stretch[1] = [x, value];
  }

  private halve(): void {
    this.stretchLength *= 2;
    this.stretches = this.stretches.flatMap(([low, high], at, all): [Point, Point][] => {
      if (at % 2 === 1) return [];
      const [nextLow, nextHigh] = all[at + 1];
      return [[nextLow[1] < low[1] ? nextLow : low, nextHigh[1] > high[1] ? nextHigh : high]];
    });
  }

  points(): Point[] {
    return this.stretches.flatMap(([low, high]) => (low[0] <= high[0] ? [low, high] : [high, low]));
  }
}
