// The float32 kernels, as WebAssembly text. The build assembles this into kernel-binary.js; it is not loaded at run time.
// contract.ts says what a kernel does, and delta-form.ts gives the arithmetic.
import { range } from '../../math/numbers.js';
import { CONVERTERS } from '../simd/converter-text.js';
import { finish, get, increase, lines, set, VECTOR_BYTES } from '../simd/notation-text.js';
import {
  COEFFICIENTS,
  COEFFICIENTS_ADDRESS,
  FLOAT32_BYTES,
  FLUSH_BELOW,
  kernelName,
  LANES,
  type Origin,
  ORIGINS,
  STAGE_SECTIONS,
  STATE,
  STATE_ADDRESS,
  TURN_FRAMES,
  type Width,
  WIDTHS,
} from './contract.js';

/** Tiny states are flushed this often. Few filters fall from `FLUSH_BELOW` to the subnormal numbers in less. */
const FLUSH_FRAMES = 32;

const add = (a: string, b: string): string => `(f32x4.add ${a} ${b})`;
const subtract = (a: string, b: string): string => `(f32x4.sub ${a} ${b})`;
const multiply = (a: string, b: string): string => `(f32x4.mul ${a} ${b})`;
const integer = (value: number): string => `(i32.const ${value})`;

/** A vector of four lanes, where those of `a` count from 0 and those of `b` from 4. */
function shuffle(a: string, b: string, lanes: number[]): string {
  const bytes = lanes.flatMap((lane) => range(FLOAT32_BYTES).map((at) => lane * FLOAT32_BYTES + at));
  return `(i8x16.shuffle ${bytes.join(' ')} ${get(a)} ${get(b)})`;
}

/** For each frame of a turn, the local with its four lanes. A section replaces its input there by its output. */
const SIGNALS = range(TURN_FRAMES).map((n) => `signal${n}`);
const SPARES = range(TURN_FRAMES).map((n) => `spare${n}`);

/** Sets two locals from the low and the high halves of two others: lane by lane, or a pair of lanes at a time. */
const zip = (to: string[], a: string, b: string): string[] =>
  to.map((local, half) =>
    set(
      local,
      shuffle(
        a,
        b,
        [0, 4, 1, 5].map((lane) => lane + 2 * half),
      ),
    ),
  );
const zipPairs = (to: string[], a: string, b: string): string[] =>
  to.map((local, half) =>
    set(
      local,
      shuffle(
        a,
        b,
        [0, 1, 4, 5].map((lane) => lane + 2 * half),
      ),
    ),
  );

const inStretch = (pointer: string, stretch: number): string =>
  stretch === 0 ? get(pointer) : `(i32.add ${get(pointer)} ${get(`offset${stretch}`)})`;

interface Access {
  /** Where the nth of a turn's four vectors lies, as an offset and an address for a load or a store. */
  place(pointer: string, n: number): string;
  /** Turns the vectors as they lie in memory into one for each frame, from `SIGNALS` to `SIGNALS`. It also turns them back. */
  rearrange: string[];
}

const [S, T] = [SIGNALS, SPARES];

const ACCESS: Record<Width, Access> = {
  // A vector holds four frames of one stretch, so this is a 4 × 4 transposition.
  1: {
    place: inStretch,
    rearrange: [
      ...zip([T[0], T[1]], S[0], S[1]),
      ...zip([T[2], T[3]], S[2], S[3]),
      ...zipPairs([S[0], S[1]], T[0], T[2]),
      ...zipPairs([S[2], S[3]], T[1], T[3]),
    ],
  },
  // A vector holds two frames of one stretch.
  2: {
    place: (pointer, n) => `offset=${(n >> 1) * VECTOR_BYTES} ${inStretch(pointer, n % 2)}`,
    rearrange: [
      ...S.map((local, n) => set(T[n], get(local))),
      ...zipPairs([S[0], S[1]], T[0], T[1]),
      ...zipPairs([S[2], S[3]], T[2], T[3]),
    ],
  },
  4: {
    place: (pointer, n) => `(i32.add ${get(pointer)} (i32.mul ${get('stride')} ${integer(n)}))`,
    rearrange: [],
  },
};

/** Takes one frame through section k. */
function step(k: number, signal: string, origin: Origin): string[] {
  const [x, u, v] = [get(signal), get(`u_${k}`), get(`v_${k}`)];
  const times = (name: (typeof COEFFICIENTS)[number], value: string): string => multiply(get(`${name}_${k}`), value);
  const next = (state: string, input: string, feedback: string): string => {
    const change = subtract(input, feedback);
    return origin === 0 ? change : (origin === 1 ? add : subtract)(change, state);
  };
  return [
    set('y', add(times('beta0', x), u)),
    set('nextU', next(u, add(v, times('gamma1', x)), times('alpha1', u))),
    set(`v_${k}`, next(v, times('gamma2', x), times('alpha2', u))),
    set(`u_${k}`, get('nextU')),
    set(signal, get('y')),
  ];
}

/** Zeroes both states of section k or neither: zeroing one alone would kick the section, which would never come to rest. */
function flush(k: number): string[] {
  const [u, v] = STATE.map((name) => `(f32x4.abs ${get(`${name}_${k}`)})`);
  return [
    set('isTiny', `(f32x4.lt ${add(u, v)} ${get('flushBelow')})`),
    ...STATE.map((name) => set(`${name}_${k}`, `(v128.andnot ${get(`${name}_${k}`)} ${get('isTiny')})`)),
  ];
}

/** Takes a turn's frames through section k. Section by section, each coefficient is fetched only once in a turn. */
const section = (k: number, origin: Origin): string[] => [
  ...SIGNALS.flatMap((signal) => step(k, signal, origin)),
  finish([...SIGNALS, `u_${k}`, `v_${k}`].map(get), k),
];

function turn(access: Access, sections: number, origin: Origin): string[] {
  return [
    ...SIGNALS.map((local, n) => set(local, `(v128.load ${access.place('from', n)})`)),
    ...access.rearrange,
    // V8 would otherwise mix the shuffles into the first section, which costs four sections a tenth on Node 20 and 22.
    ...(access.rearrange.length > 0 ? [finish(SIGNALS.map(get), sections)] : []),
    ...range(sections).flatMap((k) => section(k, origin)),
    // 0 times a finite number stays 0, and times any other becomes NaN for good.
    ...SIGNALS.map((signal) => set('zero', multiply(get('zero'), get(signal)))),
    ...access.rearrange,
    ...SIGNALS.map((local, n) => `(v128.store ${access.place('to', n)} ${get(local)})`),
    ...['from', 'to'].map((pointer) => increase(pointer, `(i32.mul ${get('stride')} ${integer(TURN_FRAMES)})`)),
    increase('frames', integer(-TURN_FRAMES)),
  ];
}

function kernel(width: Width, sections: number, origin: Origin): string {
  const ofEachSection = (names: readonly string[]): string[] =>
    range(sections).flatMap((k) => names.map((name) => `${name}_${k}`));
  const [coefficients, states] = [ofEachSection(COEFFICIENTS), ofEachSection(STATE)];
  const parameters = ['from', 'to', 'stride', 'frames', ...range(LANES - 1).map((at) => `offset${at + 1}`)];
  const locals = [...coefficients, ...states, ...SIGNALS, ...SPARES, 'y', 'nextU', 'isTiny', 'flushBelow', 'zero'];
  const stateAddress = (at: number): string => integer(STATE_ADDRESS + at * VECTOR_BYTES);

  return lines([
    `(func (export "${kernelName(width, sections, origin)}")`,
    ...parameters.map((parameter) => `(param $${parameter} i32)`),
    '(result i32)',
    ...locals.map((local) => `(local $${local} v128)`),
    ...coefficients.map((local, at) =>
      set(local, `(v128.load32_splat ${integer(COEFFICIENTS_ADDRESS + at * FLOAT32_BYTES)})`),
    ),
    ...states.map((local, at) => set(local, `(v128.load ${stateAddress(at)})`)),
    set('flushBelow', `(f32x4.splat (f32.const ${FLUSH_BELOW}))`),
    '(loop $untilEnd',
    '(loop $untilFlush',
    ...turn(ACCESS[width], sections, origin),
    `(br_if $untilFlush (i32.and ${get('frames')} ${integer(FLUSH_FRAMES - 1)})))`,
    ...range(sections).flatMap(flush),
    `(if (i32.eqz (i32x4.all_true (f32x4.eq ${get('zero')} ${get('zero')}))) (then (return ${integer(0)})))`,
    `(br_if $untilEnd ${get('frames')}))`,
    ...states.map((local, at) => `(v128.store ${stateAddress(at)} ${get(local)})`),
    integer(1),
    ')',
  ]);
}

const SKIPPED_PER_TURN = 8;

function skipZeros(): string {
  const ahead = (steps: number): string => `(i32.add ${get('from')} (i32.mul ${get('stride')} ${integer(steps)}))`;
  const words = range(SKIPPED_PER_TURN).map((n) => `(i32.load ${ahead(n)})`);
  const anyBits = words.reduce((a, b) => `(i32.or ${a} ${b})`);
  return `(func (export "skipZeros") (param $from i32) (param $stride i32) (param $end i32) (result i32)
    (block $found (loop $turn
      (br_if $found (i32.ge_u ${ahead(SKIPPED_PER_TURN - 1)} ${get('end')}))
      (br_if $found (i32.shl ${anyBits} ${integer(1)}))
      ${set('from', ahead(SKIPPED_PER_TURN))}
      (br $turn)))
    ${get('from')})`;
}

/** A module that exports its memory, the converters, `skipZeros`, and a kernel for each width, number of sections and origin. */
export function kernelText(): string {
  const kernels = WIDTHS.flatMap((width) =>
    range(STAGE_SECTIONS).flatMap((index) => ORIGINS.map((origin) => kernel(width, index + 1, origin))),
  );
  return lines(['(module', '(memory (export "memory") 1)', ...kernels, ...CONVERTERS, skipZeros(), ')']);
}
