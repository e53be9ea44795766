// Conversion between float32 and float64, as WebAssembly text. contract.ts says what a `Converter` does.
import { range } from '../../math/numbers.js';
import { CONVERTED_PER_TURN } from '../backend.js';
import { get, increase, lines, narrow, widen } from './notation-text.js';

/** Each step is in bytes. */
function converter(name: string, fromStep: number, toStep: number, body: string): string {
  return `(func (export "${name}") (param $from i32) (param $to i32) (param $end i32) (loop $turn
    ${body}
    ${increase('from', `(i32.const ${fromStep})`)}
    ${increase('to', `(i32.const ${toStep})`)}
    (br_if $turn (i32.lt_u ${get('to')} ${get('end')}))))`;
}

const widenPair = (pair: number): string =>
  `(v128.store offset=${16 * pair} ${get('to')} ${widen(`(v128.load64_zero offset=${8 * pair} ${get('from')})`)})`;
const narrowPair = (pair: number): string =>
  `(v128.store64_lane offset=${8 * pair} 0 ${get('to')} ${narrow(`(v128.load offset=${16 * pair} ${get('from')})`)})`;

const PAIRS = range(CONVERTED_PER_TURN / 2);
const [SINGLES_BYTES, DOUBLES_BYTES] = [4 * CONVERTED_PER_TURN, 8 * CONVERTED_PER_TURN];

export const CONVERTERS = [
  converter('widen', SINGLES_BYTES, DOUBLES_BYTES, lines(PAIRS.map(widenPair))),
  converter('narrow', DOUBLES_BYTES, SINGLES_BYTES, lines(PAIRS.map(narrowPair))),
];
