import type { Section } from '../../design/section.js';
import { laurentOne, termOf, timesRational } from '../../math/laurent.js';
import { sum } from '../../math/numbers.js';

/**
 * An analog section with input u, as differential equations. The states are scaled by the natural frequency w, so
 * that they are about as large as the input whether the section is slow or fast.
 *
 *     order 1:  v0′ = w·u − d0·v0
 *     order 2:  v0′ = w·v1,  v1′ = w·u − (d0/w)·v0 − d1·v1
 *     y = direct·u + c0·v0 + c1·v1
 */
export interface Block {
  readonly order: number;
  readonly w: number;
  readonly d0: number;
  readonly d1: number;
  readonly direct: number;
  readonly c0: number;
  readonly c1: number;
  /** Lowest power of s first. */
  readonly numerator: readonly number[];
  readonly denominator: readonly number[];
}

export function toBlock([n2, n1, n0, d2, d1, d0]: Section): Block {
  const common = { d0, d1, numerator: [n0, n1, n2], denominator: [d0, d1, d2] };
  if (d2 !== 0) {
    const w = Math.sqrt(d0) || d1 || 1;
    return { order: 2, w, direct: n2, c0: (n0 - n2 * d0) / w / w, c1: (n1 - n2 * d1) / w, ...common };
  }
  const w = d0 || 1;
  if (d1 !== 0) return { order: 1, w, direct: n1, c0: (n0 - n1 * d0) / w, c1: 0, ...common };
  return { order: 0, w, direct: n0, c0: 0, c1: 0, ...common };
}

export const stateCount = (blocks: readonly Block[]): number => sum(blocks.map(({ order }) => order));

export const isIntegrator = ({ d0 }: Block): boolean => d0 === 0;

/** A plain array, which takes a third of a short typed array's memory. There is one for every sensor. */
export type State = number[];

/** The first fill makes V8 store floats, so that all states are of one kind. */
export const zeroState = (size: number): State => new Array<number>(size).fill(0.5).fill(0);

function blockOutput(block: Block, state: State, at: number, input: number): number {
  if (block.order === 0) return block.direct * input;
  return block.direct * input + block.c0 * state[at] + (block.order === 2 ? block.c1 * state[at + 1] : 0);
}

/** The output of blocks in series. */
export function outputOf(blocks: readonly Block[], state: State, input: number): number {
  let signal = input;
  let at = 0;
  for (let index = 0; index < blocks.length; at += blocks[index++].order)
    signal = blockOutput(blocks[index], state, at, signal);
  return signal;
}

/**
 * Writes the time derivative of an extended state: the blocks' states, then the input, then the input's slope. With
 * those two as states, a straight line of input is part of one homogeneous system x′ = M·x.
 */
export function differentiate(blocks: readonly Block[], state: State, rates: State): void {
  const inputAt = state.length - 2;
  let signal = state[inputAt];
  let at = 0;
  for (const block of blocks) {
    const { order, w, d0, d1 } = block;
    if (order === 1) rates[at] = w * signal - d0 * state[at];
    if (order === 2) {
      rates[at] = w * state[at + 1];
      rates[at + 1] = w * signal - (d0 / w) * state[at] - d1 * state[at + 1];
    }
    signal = blockOutput(block, state, at, signal);
    at += order;
  }
  rates[inputAt] = state[inputAt + 1];
  rates[inputAt + 1] = 0;
}

/**
 * The states after an input of 1 that has always been there: the constant term of each state's transfer function about
 * s = 0. That is its DC gain; and where an integrator makes that infinite, it is the start with the integral at zero.
 */
export function steadyState(blocks: readonly Block[]): number[] {
  let input = laurentOne(1 + 2 * blocks.filter(isIntegrator).length);
  return blocks.flatMap(({ order, w, numerator, denominator }) => {
    const stateNumerators = [[], [[w]], [[w * w], [0, w]]][order];
    const states = stateNumerators.map((above) => termOf(timesRational(input, above, denominator), 0));
    input = timesRational(input, numerator, denominator);
    return states;
  });
}
