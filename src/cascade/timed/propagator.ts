import type { Section } from '../../design/section.js';
import { largest, range, sum } from '../../math/numbers.js';
import { type Block, differentiate, type State, stateCount, toBlock, zeroState } from './state-space.js';

/** The base step, as a share of the fastest time scale. Within it, a dozen Taylor terms reach full precision. */
const BASE_STEP = 0.25;
const TAYLOR_ERROR = 1e-15;

const isZero = (value: number): boolean => value === 0;

/**
 * Advances x′ = M·x exactly, over any time. The time is split into powers of two of a base step, each with a stored
 * matrix exponential, and a remainder for Taylor's series. So the cost grows with the logarithm of the gap, and unlike
 * a sum of modes it has no trouble with repeated poles.
 */
export class Propagator {
  readonly blocks: readonly Block[];
  /** Of the extended state. */
  readonly size: number;
  private readonly baseSeconds: number;
  /** exp(M·base·2^level) − I, by rows. Without the I, a slow mode beside a fast one is not rounded away. */
  private readonly changes: Float64Array[] = [];
  private readonly term: State;
  private readonly rates: State;
  private readonly change: State;

  constructor(readonly sos: readonly Section[]) {
    this.blocks = sos.map(toBlock);
    this.size = stateCount(this.blocks) + 2;
    [this.term, this.rates, this.change] = range(3).map(() => zeroState(this.size));
    const columnSums = range(this.size - 2).map((column) => {
      differentiate(this.blocks, this.unitVector(column), this.rates);
      return sum(Array.from(this.rates, Math.abs));
    });
    this.baseSeconds = BASE_STEP / (Math.max(0, largest(columnSums)) || 1);
  }

  advance(state: State, seconds: number): void {
    if (seconds < this.baseSeconds) this.advanceBySeries(state, seconds);
    else this.advanceBySteps(state, seconds);
  }

  private advanceBySeries(state: State, seconds: number): void {
    this.taylorChange(state, seconds);
    this.addChange(state);
  }

  private advanceBySteps(state: State, seconds: number): void {
    let steps = Math.floor(Math.min(seconds / this.baseSeconds, Number.MAX_VALUE));
    this.advanceBySeries(state, Math.min(Math.max(0, seconds - steps * this.baseSeconds), this.baseSeconds));
    for (let level = 0; steps > 0; level++, steps = Math.floor(steps / 2)) {
      // Not by %, which is a slow call for numbers that may be past 32 bits.
      if (Number.isInteger(steps / 2)) continue;
      if (this.size === 4) addProductOfFour(this.changeAt(level), state);
      else this.addProduct(this.changeAt(level), state);
    }
  }

  private addProduct(matrix: Float64Array, state: State): void {
    for (let row = 0, at = 0; row < this.size; row++) {
      let total = 0;
      for (let column = 0; column < this.size; column++) total += matrix[at++] * state[column];
      this.change[row] = total;
    }
    this.addChange(state);
  }

  private addChange(state: State): void {
    for (let at = 0; at < this.size; at++) state[at] += this.change[at];
  }

  /** Sets `change` to (exp(M·seconds) − I)·state, for no more than the base step. */
  private taylorChange(state: State, seconds: number): void {
    const { term, rates, change, size } = this;
    const reach = (BASE_STEP * seconds) / this.baseSeconds;
    if (size === 4 && this.blocks.length === 1) return sectionChange(this.blocks[0], state, seconds, reach, change);
    for (let at = 0; at < size; at++) {
      term[at] = state[at];
      change[at] = 0;
    }
    // The slope takes two terms to reach the first state, so the bound on what is left starts two terms late.
    for (let order = 1, bound = 1; bound > TAYLOR_ERROR; order++) {
      differentiate(this.blocks, term, rates);
      const factor = seconds / order;
      for (let at = 0; at < size; at++) change[at] += term[at] = rates[at] * factor;
      // The series of a total ends after two terms.
      if (term.every(isZero)) break;
      if (order > 1) bound *= reach / order;
    }
  }

  private changeAt(level: number): Float64Array {
    while (this.changes.length <= level) {
      const previous = this.changes.at(-1);
      this.changes.push(previous ? this.doubled(previous) : this.baseChange());
    }
    return this.changes[level];
  }

  private baseChange(): Float64Array {
    const matrix = new Float64Array(this.size ** 2);
    for (let column = 0; column < this.size; column++) {
      this.taylorChange(this.unitVector(column), this.baseSeconds);
      this.change.forEach((value, row) => (matrix[row * this.size + column] = value));
    }
    return matrix;
  }

  /** (I + E)² − I = 2E + E² */
  private doubled(matrix: Float64Array): Float64Array {
    const { size } = this;
    const result = matrix.map((value) => 2 * value);
    for (let row = 0; row < size; row++) {
      for (let inner = 0; inner < size; inner++) {
        const factor = matrix[row * size + inner];
        if (factor === 0) continue;
        for (let column = 0; column < size; column++)
          result[row * size + column] += factor * matrix[inner * size + column];
      }
    }
    return result;
  }

  private unitVector(index: number): State {
    return zeroState(this.size).fill(1, index, index + 1);
  }
}

/** The same series, to the bit, for the usual filter of one second-order section. In registers it is three times as fast. */
function sectionChange(block: Block, state: State, seconds: number, reach: number, change: State): void {
  const { w, d0, d1 } = block;
  const stiffness = d0 / w;
  let v0 = state[0];
  let v1 = state[1];
  let input = state[2];
  let slope = state[3];
  let change0 = 0;
  let change1 = 0;
  change[2] = slope * seconds;
  change[3] = 0;
  for (let order = 1, bound = 1; bound > TAYLOR_ERROR; order++) {
    const factor = seconds / order;
    const rate1 = w * input - stiffness * v0 - d1 * v1;
    change0 += v0 = w * v1 * factor;
    change1 += v1 = rate1 * factor;
    input = slope * factor;
    slope = 0;
    if (order > 1) bound *= reach / order;
  }
  change[0] = change0;
  change[1] = change1;
}

/** The same product, to the bit, for two states. The input changes only by its slope, and the slope not at all. */
function addProductOfFour(matrix: Float64Array, state: State): void {
  const v0 = state[0];
  const v1 = state[1];
  state[0] += matrix[0] * v0 + matrix[1] * v1 + matrix[2] * state[2] + matrix[3] * state[3];
  state[1] += matrix[4] * v0 + matrix[5] * v1 + matrix[6] * state[2] + matrix[7] * state[3];
  state[2] += matrix[11] * state[3];
}

const MOST_SHARED = 16;
const shared = new Map<string, Propagator>();

/** Filters of one design share their matrices, so that a filter for each of ten thousand sensors stays small. */
export function propagatorFor(sos: readonly Section[]): Propagator {
  const key = sos.join();
  if (!shared.has(key)) {
    if (shared.size === MOST_SHARED) shared.delete(shared.keys().next().value!);
    shared.set(key, new Propagator(sos));
  }
  return shared.get(key)!;
}
