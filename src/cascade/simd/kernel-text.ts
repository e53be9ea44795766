// The SIMD kernels, as WebAssembly text. The build assembles this into kernel-binary.js; it is not loaded at run time.
//
// A kernel runs one stage in each of the two lanes of an f64x2 vector. The lanes, A and B, are independent: each has
// its own coefficients, history and samples. plan.ts gives the arithmetic.
import { range, repeat } from '../../math/numbers.js';
import { CONVERTED_PER_TURN } from '../backend.js';
import { COEFFICIENTS_PER_SECTION, STAGE_SECTIONS, VALUES_PER_NODE, ZEROS } from '../plan.js';

const FRAMES_PER_LOOP = 4;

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
const multiply = (a: string, b: string): string => `(f64x2.mul ${a} ${b})`;
const increase = (name: string, by: string): string => set(name, `(i32.add ${get(name)} ${by})`);

/** One float64 from each lane's own address. */
function gather(pointer: string, index: number): string {
  const offset = `offset=${index * FLOAT_BYTES}`;
  return `(v128.load64_lane ${offset} 1 ${get(`${pointer}B`)} (v128.load64_zero ${offset} ${get(`${pointer}A`)}))`;
}

function storeLane(pointer: string, lane: number, index: number, value: string): string {
  return `(v128.store64_lane offset=${index * FLOAT_BYTES} ${lane} ${get(pointer + LANES[lane])} ${value})`;
}

const widened = (address: string): string => `(f64x2.promote_low_f32x4 (v128.load64_zero ${address}))`;
const storeNarrowed = (offset: number, pointer: string, value: string): string =>
  `(v128.store64_lane offset=${offset} 0 ${get(pointer)} (f32x4.demote_f64x2_zero ${value}))`;

/** How a kernel reads and writes a frame, given the names of its pointers without the lane. */
interface Access {
  lanes: string[];
  load(pointer: string): string;
  store(pointer: string, value: string): string;
}

const ACCESS: Record<string, Access> = {
  /** The lanes are neighbouring channels, so one vector holds both. */
  adjacent: {
    lanes: ['A'],
    load: (pointer) => `(v128.load ${get(`${pointer}A`)})`,
    store: (pointer, value) => `(v128.store ${get(`${pointer}A`)} ${value})`,
  },
  /** The same in float32. For one channel this gains nothing, since each lane would need a conversion of its own. */
  adjacentSingles: {
    lanes: ['A'],
    load: (pointer) => widened(get(`${pointer}A`)),
    store: (pointer, value) => storeNarrowed(0, `${pointer}A`, value),
  },
  apart: {
    lanes: LANES,
    load: (pointer) => gather(pointer, 0),
    store: (pointer, value) => lines([0, 1].map((lane) => storeLane(pointer, lane, 0, value))),
  },
};

const latest = (node: number): string => `latest${node}`;
const earlier = (node: number): string => `earlier${node}`;
const signal = (node: number, frame: number): string => `signal${node}_${frame}`;
const COEFFICIENTS = ['b0', 'b1', 'b2', 'a1', 'a2'];

/** A node's value in this turn, or in the two frames before it. */
const valueAt = (node: number, frame: number): string =>
  get(frame >= 0 ? signal(node, frame) : frame === -1 ? latest(node) : earlier(node));

const remember = (node: number, frames: number): string =>
  lines([set(earlier(node), valueAt(node, frames - 2)), set(latest(node), valueAt(node, frames - 1))]);

type Zeros = (typeof ZEROS)[number];

/** Up to this many sections, the coefficients fit in the registers beside the history. */
const MOST_IN_REGISTERS = 2;

/** The local that holds a coefficient of section k; or none, if it is 1. */
function localOf(name: string, k: number, zeros: Zeros): string | undefined {
  if (k > 0 && (name === 'b0' || (name === 'b2' && zeros !== 'anywhere'))) return undefined;
  return `${name}_${k > 1 && name === 'b1' && zeros === 'shared' ? 1 : k}`;
}

/** Sets the locals that are section k's own. */
const readCoefficients = (k: number, zeros: Zeros, read: (index: number) => string): string[] =>
  COEFFICIENTS.flatMap((name, at) =>
    localOf(name, k, zeros) === `${name}_${k}` ? set(`${name}_${k}`, read(k * COEFFICIENTS_PER_SECTION + at)) : [],
  );

/** Takes all frames of a turn through section k, so that its coefficients are read once for them all. */
function section(k: number, frames: number, zeros: Zeros): string {
  const times = (name: string, node: number, frame: number): string => {
    const local = localOf(name, k, zeros);
    return local ? multiply(get(local), valueAt(node, frame)) : valueAt(node, frame);
  };
  const steps = range(frames).map((n) => {
    const past = subtract(add(times('b1', k, n - 1), times('b2', k, n - 2)), times('a2', k + 1, n - 2));
    return set(signal(k + 1, n), subtract(add(past, times('b0', k, n)), times('a1', k + 1, n - 1)));
  });
  return lines([...steps, remember(k, frames)]);
}

const reserved = (index: number): string => `(v128.load offset=${index * VECTOR_BYTES} (i32.const 0))`;

/**
 * V8 puts off arithmetic until its result is stored, but not loads. Without a store after each section it loads every
 * coefficient first and spills them, which costs a third of the speed.
 */
const finish = (value: string): string => `(v128.store offset=${SPARE_ADDRESS} (i32.const 0) ${value})`;

function turn(frames: number, sections: number, access: Access, zeros: Zeros): string {
  const advance = (pointer: string): string =>
    lines(access.lanes.map((lane) => increase(pointer + lane, get('stride'))));
  // Adding 0 turns −0 into 0.
  const put = (n: number): string => set('y', add(valueAt(sections, n), '(v128.const f64x2 0 0)'));
  return lines([
    ...access.lanes.map((lane) => set(`next${lane}`, get(`samples${lane}`))),
    ...range(frames).flatMap((n) => [set(signal(0, n), access.load('next')), advance('next')]),
    ...range(sections).flatMap((k) =>
      sections <= MOST_IN_REGISTERS
        ? section(k, frames, zeros)
        : [
            k > 0 ? finish(valueAt(k, frames - 1)) : '',
            ...readCoefficients(k, zeros, reserved),
            section(k, frames, zeros),
          ],
    ),
    ...range(frames).flatMap((n) => [put(n), access.store('samples', get('y')), advance('samples')]),
    remember(sections, frames),
  ]);
}

/** Repeats `body`, which takes `frames`, for as long as that many are left. */
function loop(frames: number, body: string): string {
  return `(if (i32.ge_u ${get('frames')} (i32.const ${frames})) (then (loop $turn
    ${body}
    ${increase('frames', `(i32.const ${-frames})`)}
    (br_if $turn (i32.ge_u ${get('frames')} (i32.const ${frames}))))))`;
}

function kernel(name: string, sections: number, access: Access, zeros: Zeros): string {
  const pointers = ['coefficients', 'before', 'after', 'samples'].flatMap((what) => LANES.map((lane) => what + lane));
  const history = range(sections + 1).flatMap((node) => [latest(node), earlier(node)]);
  const signals = range(sections + 1).flatMap((node) => range(FRAMES_PER_LOOP).map((n) => signal(node, n)));
  const coefficients = range(sections).flatMap((k) => COEFFICIENTS.map((one) => `${one}_${k}`));
  // With its coefficients in registers, a stage is quickest frame by frame.
  const single = turn(1, sections, access, zeros);
  const copyCoefficient = (index: number): string =>
    `(v128.store offset=${index * VECTOR_BYTES} (i32.const 0) ${gather('coefficients', index)})`;
  // Lane B stores last, so where the two lanes share a node, its history is the one that stays.
  const saveLane = (lane: number): string[] =>
    range((sections + 1) * VALUES_PER_NODE).map((index) => storeLane('after', lane, index, get(history[index])));

  return lines([
    `(func (export "${name}${sections}${zeros}")`,
    ...[...pointers, 'stride', 'frames'].map((parameter) => `(param $${parameter} i32)`),
    ...LANES.map((lane) => `(local $next${lane} i32)`),
    ...['y', ...coefficients, ...history, ...signals].map((local) => `(local $${local} v128)`),
    ...(sections <= MOST_IN_REGISTERS
      ? range(sections).flatMap((k) => readCoefficients(k, zeros, (index) => gather('coefficients', index)))
      : range(sections * COEFFICIENTS_PER_SECTION).map(copyCoefficient)),
    ...history.map((local, index) => set(local, gather('before', index))),
    loop(
      FRAMES_PER_LOOP,
      sections <= MOST_IN_REGISTERS
        ? lines(repeat(single, FRAMES_PER_LOOP))
        : turn(FRAMES_PER_LOOP, sections, access, zeros),
    ),
    loop(1, single),
    ...[0, 1].flatMap(saveLane),
    ')',
  ]);
}

/** Converts samples from `from` to `to`, until `to` has reached `end`. Each step is in bytes. */
function converter(name: string, fromStep: number, toStep: number, body: string): string {
  return `(func (export "${name}") (param $from i32) (param $to i32) (param $end i32) (loop $turn
    ${body}
    ${increase('from', `(i32.const ${fromStep})`)}
    ${increase('to', `(i32.const ${toStep})`)}
    (br_if $turn (i32.lt_u ${get('to')} ${get('end')}))))`;
}

const widenPair = (pair: number): string =>
  `(v128.store offset=${16 * pair} ${get('to')} ${widened(`offset=${8 * pair} ${get('from')}`)})`;
const narrowPair = (pair: number): string =>
  storeNarrowed(8 * pair, 'to', `(v128.load offset=${16 * pair} ${get('from')})`);

/**
 * A module that exports its memory, `widen`, `narrow`, and kernels named by access, sections and zeros: `apart3shared`.
 * One section has nothing to gain from its zeros, and two have no b1 to share.
 */
export function kernelText(): string {
  const kernels = Object.entries(ACCESS).flatMap(([name, access]) =>
    range(STAGE_SECTIONS).flatMap((index) =>
      ZEROS.slice(0, index + 1).map((zeros) => kernel(name, index + 1, access, zeros)),
    ),
  );
  const pairs = range(CONVERTED_PER_TURN / 2);
  const [singles, doubles] = [4 * CONVERTED_PER_TURN, 8 * CONVERTED_PER_TURN];
  const converters = [
    converter('widen', singles, doubles, lines(pairs.map(widenPair))),
    converter('narrow', doubles, singles, lines(pairs.map(narrowPair))),
  ];
  return lines(['(module', '(memory (export "memory") 2)', ...kernels, ...converters, ')']);
}
