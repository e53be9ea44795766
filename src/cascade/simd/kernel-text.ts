// The SIMD kernels, as WebAssembly text. The build assembles this into kernel-binary.js; it is not loaded at run time.
//
// A kernel runs one stage in each of the two lanes of an f64x2 vector. The lanes, A and B, are independent: each has
// its own coefficients, history and samples. plan.ts gives the arithmetic.
import { range } from '../../math/numbers.js';
import { COEFFICIENTS_PER_SECTION, STAGE_SECTIONS, VALUES_PER_NODE } from '../plan.js';

const FRAMES_PER_TURN = 4;

const FLOAT_BYTES = 8;
const VECTOR_BYTES = 16;
const LANES = ['A', 'B'];

/** The reserved memory holds both lanes' coefficients as vectors, then one spare vector. */
const SPARE_ADDRESS = STAGE_SECTIONS * COEFFICIENTS_PER_SECTION * VECTOR_BYTES;

const lines = (parts: string[]): string => parts.join('\n');
const get = (name: string): string => `(local.get $${name})`;
const set = (name: string, value: string): string => `(local.set $${name} ${value})`;
const add = (a: string, b: string): string => `(f64x2.add ${a} ${b})`;
const subtract = (a: string, b: string): string => `(f64x2.sub ${a} ${b})`;
const increase = (name: string, by: string): string => set(name, `(i32.add ${get(name)} ${by})`);

/** One float64 from each lane's own address. */
function gather(pointer: string, index: number): string {
  const offset = `offset=${index * FLOAT_BYTES}`;
  return `(v128.load64_lane ${offset} 1 ${get(`${pointer}B`)} (v128.load64_zero ${offset} ${get(`${pointer}A`)}))`;
}

function storeLane(pointer: string, lane: number, index: number, value: string): string {
  return `(v128.store64_lane offset=${index * FLOAT_BYTES} ${lane} ${get(pointer + LANES[lane])} ${value})`;
}

/** How a kernel reads and writes one frame. */
interface Access {
  load: string;
  store(value: string): string;
  advance: string;
}

const ACCESS: Record<string, Access> = {
  /** The lanes are neighbouring channels, so one vector holds both. */
  adjacent: {
    load: `(v128.load ${get('samplesA')})`,
    store: (value) => `(v128.store ${get('samplesA')} ${value})`,
    advance: increase('samplesA', get('stride')),
  },
  apart: {
    load: gather('samples', 0),
    store: (value) => lines([0, 1].map((lane) => storeLane('samples', lane, 0, value))),
    advance: lines(LANES.map((lane) => increase(`samples${lane}`, get('stride')))),
  },
};

const latest = (node: number): string => `latest${node}`;
const earlier = (node: number): string => `earlier${node}`;
const remember = (node: number): string => lines([set(earlier(node), get(latest(node))), set(latest(node), get('x'))]);

/** Takes $x through section k. */
function section(k: number): string {
  // Read from memory at each use: kept in locals, the coefficients push the history out of the registers.
  const times = (index: number, name: string): string => {
    const address = (k * COEFFICIENTS_PER_SECTION + index) * VECTOR_BYTES;
    return `(f64x2.mul (v128.load offset=${address} (i32.const 0)) ${get(name)})`;
  };
  const b0x = k === 0 ? times(0, 'x') : get('x');
  const [b1x1, b2x2] = [times(1, latest(k)), times(2, earlier(k))];
  const [a1y1, a2y2] = [times(3, latest(k + 1)), times(4, earlier(k + 1))];
  return lines([set('y', subtract(add(subtract(add(b1x1, b2x2), a2y2), b0x), a1y1)), remember(k), set('x', get('y'))]);
}

/**
 * V8 puts off arithmetic until its result is stored, but not loads. Without a store after each section it loads every
 * coefficient first and spills the history, which costs a third of the speed.
 */
const FINISH_SECTION = `(v128.store offset=${SPARE_ADDRESS} (i32.const 0) ${get('x')})`;

function frame(sections: number, access: Access): string {
  return lines([
    set('x', access.load),
    range(sections).map(section).join(`\n${FINISH_SECTION}\n`),
    remember(sections),
    // Adding 0 turns −0 into 0.
    set('x', add(get('x'), '(v128.const f64x2 0 0)')),
    access.store(get('x')),
    access.advance,
  ]);
}

/** Repeats `body` in turns of `frames` for as long as that many are left. */
function loop(frames: number, body: string): string {
  return `(if (i32.ge_u ${get('frames')} (i32.const ${frames})) (then (loop $turn
    ${lines(range(frames).map(() => body))}
    ${increase('frames', `(i32.const ${-frames})`)}
    (br_if $turn (i32.ge_u ${get('frames')} (i32.const ${frames}))))))`;
}

function kernel(name: string, sections: number, access: Access): string {
  const pointers = ['coefficients', 'before', 'after', 'samples'].flatMap((what) => LANES.map((lane) => what + lane));
  const history = range(sections + 1).flatMap((node) => [latest(node), earlier(node)]);
  const copyCoefficient = (index: number): string =>
    `(v128.store offset=${index * VECTOR_BYTES} (i32.const 0) ${gather('coefficients', index)})`;
  // Lane B stores last, so where the two lanes share a node, its history is the one that stays.
  const saveLane = (lane: number): string[] =>
    range((sections + 1) * VALUES_PER_NODE).map((index) => storeLane('after', lane, index, get(history[index])));

  return lines([
    `(func (export "${name}${sections}")`,
    ...[...pointers, 'stride', 'frames'].map((parameter) => `(param $${parameter} i32)`),
    ...['x', 'y', ...history].map((local) => `(local $${local} v128)`),
    ...range(sections * COEFFICIENTS_PER_SECTION).map(copyCoefficient),
    ...history.map((local, index) => set(local, gather('before', index))),
    loop(FRAMES_PER_TURN, frame(sections, access)),
    loop(1, frame(sections, access)),
    ...[0, 1].flatMap(saveLane),
    ')',
  ]);
}

/** A module that exports its memory, and the kernels adjacent1 … adjacent4 and apart1 … apart4. */
export function kernelText(): string {
  const kernels = Object.entries(ACCESS).flatMap(([name, access]) =>
    range(STAGE_SECTIONS).map((index) => kernel(name, index + 1, access)),
  );
  return lines(['(module', '(memory (export "memory") 2)', ...kernels, ')']);
}
