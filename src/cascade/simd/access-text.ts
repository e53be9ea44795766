// How the frames of a turn get into a kernel's two lanes and out again, as WebAssembly text.
import { range } from '../../math/numbers.js';
import { LAG_FRAMES, type Lanes } from './contract.js';
import { get, increase, join, lines, narrow, set, widen } from './notation-text.js';

export interface Access {
  /** Sets these locals, one for each frame, from the samples at $from, and moves that on. */
  read(inputs: string[]): string[];
  /** Writes these locals to $to, each by way of `last`, and moves that on. */
  write(outputs: string[], last: (value: string) => string): string[];
  /** Locals that one call hands to the next. */
  carried: string[];
}

const [FROM, TO] = [get('from'), get('to')];
const advance = (pointer: string): string => increase(pointer, get('stride'));

const ONE_DOUBLE = `(v128.load64_zero ${FROM})`;
const ONE_SINGLE = widen(`(v128.load32_zero ${FROM})`);
const TWO_SINGLES = widen(`(v128.load64_zero ${FROM})`);
const storeDouble = (value: string): string => `(v128.store64_lane 0 ${TO} ${value})`;
const storeSingle = (value: string): string => `(f32.store ${TO} (f32x4.extract_lane 0 ${narrow(value)}))`;
const storeSingles = (value: string): string => storeDouble(narrow(value));

const frameByFrame = (load: string, store: (value: string) => string): Access => ({
  read: (inputs) => [set('from', TO), ...inputs.flatMap((input) => [set(input, load), advance('from')])],
  write: (outputs, last) => outputs.flatMap((output) => [store(last(get(output))), advance('to')]),
  carried: [],
});

/** The latest outputs, oldest first. What lane 1 has put out is what lane 0 takes in. */
const ON_THE_WAY = range(LAG_FRAMES).map((n) => `onTheWay${n}`);

const takeIn = (input: string, n: number, samples: string, lane: number): string =>
  set(input, join(get(ON_THE_WAY[n]), 1, samples, lane));

const handOn = (outputs: string[]): string =>
  lines(ON_THE_WAY.map((local, n) => set(local, get([...ON_THE_WAY, ...outputs][n + outputs.length]))));

const inSeries = (load: string, store: (value: string) => string): Access => ({
  read: (inputs) => inputs.flatMap((input, n) => [takeIn(input, n, load, 0), advance('from')]),
  write: (outputs, last) => [...frameByFrame(load, store).write(outputs, last), handOn(outputs)],
  carried: ON_THE_WAY,
});

/** Two neighbouring frames share one conversion, each way. */
function inSeriesOfSingles(): Access {
  const oneByOne = inSeries(ONE_SINGLE, storeSingle);
  const inTwos = (locals: string[], each: (n: number) => string[]): string[] =>
    range(locals.length / 2).flatMap((pair) => each(2 * pair));
  return {
    ...oneByOne,
    read: (inputs) =>
      inputs.length % 2 === 1
        ? oneByOne.read(inputs)
        : inTwos(inputs, (n) => [
            set(inputs[n + 1], TWO_SINGLES),
            ...[0, 1].map((lane) => takeIn(inputs[n + lane], n + lane, get(inputs[n + 1]), lane)),
            increase('from', '(i32.const 8)'),
          ]),
    write: (outputs, last) =>
      outputs.length % 2 === 1
        ? oneByOne.write(outputs, last)
        : [
            ...inTwos(outputs, (n) => [
              storeSingles(last(join(get(outputs[n]), 0, get(outputs[n + 1]), 0))),
              increase('to', '(i32.const 8)'),
            ]),
            handOn(outputs),
          ],
  };
}

export const ACCESS: Record<Lanes, Access> = {
  pair: frameByFrame(`(v128.load ${FROM})`, (value) => `(v128.store ${TO} ${value})`),
  pairOfSingles: frameByFrame(TWO_SINGLES, storeSingles),
  series: inSeries(ONE_DOUBLE, storeDouble),
  seriesOfSingles: inSeriesOfSingles(),
  lone: frameByFrame(`(v128.load64_splat ${FROM})`, storeDouble),
};
