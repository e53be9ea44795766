// Shorthand for WebAssembly text.
import { range } from '../../math/numbers.js';

export const FLOAT_BYTES = 8;
export const VECTOR_BYTES = 16;

export const lines = (parts: string[]): string => parts.join('\n');
export const get = (name: string): string => `(local.get $${name})`;
export const set = (name: string, value: string): string => `(local.set $${name} ${value})`;
export const add = (a: string, b: string): string => `(f64x2.add ${a} ${b})`;
export const subtract = (a: string, b: string): string => `(f64x2.sub ${a} ${b})`;
export const multiply = (a: string, b: string): string => `(f64x2.mul ${a} ${b})`;
export const increase = (name: string, by: string): string => set(name, `(i32.add ${get(name)} ${by})`);
export const widen = (singles: string): string => `(f64x2.promote_low_f32x4 ${singles})`;
export const narrow = (doubles: string): string => `(f32x4.demote_f64x2_zero ${doubles})`;

/** A vector of one lane of `a`, and then one of `b`. */
export function join(a: string, laneOfA: number, b: string, laneOfB: number): string {
  const bytes = [laneOfA, 2 + laneOfB].flatMap((lane) => range(FLOAT_BYTES).map((at) => lane * FLOAT_BYTES + at));
  return `(i8x16.shuffle ${bytes.join(' ')} ${a} ${b})`;
}

/**
 * V8 puts off arithmetic until its result is used, and would so mix all steps of a turn, and run out of registers. A
 * branch that uses the value has it computed here. None is ever taken, since no stride is negative; each has its own
 * `id`, or V8 would know the answer from the one before.
 */
export const finish = (values: string[], id: number): string =>
  `(if (i32.eq ${get('stride')} (i32.const ${-1 - id})) (then ${lines(values.map((value) => `(v128.store (i32.const 0) ${value})`))} (unreachable)))`;
