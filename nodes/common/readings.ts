// The shapes in which samples arrive in a message, and go out again.
import { invalid, TustinError } from '../../src/base/error.js';
import { isRecord } from '../../src/base/fields.js';
import { isFloatArray, type Samples } from '../../src/cascade/samples.js';
import { type Block, checkBlock, isBlock } from '../../src/formats/block.js';
import { numeric } from './config.js';

/** Consecutive samples. */
export interface Run {
  samples: Samples;
  channels: number;
  sampleRate?: number;
  /** Whether a new signal starts here, as at the top of a file. */
  isFirst?: boolean;
  rebuild(samples: Samples, sampleRate?: number): unknown;
}

/** One moment of some named channels. A lone number has the name "". */
export interface Frame {
  names: readonly string[];
  values: number[];
  rebuild(values: number[]): unknown;
}

export interface ReadingOptions {
  /** How the property is called in errors, such as "msg.payload". */
  label: string;
  arrays: 'samples' | 'channels';
  /** The fields of an object that are channels. Default: those that hold numbers. */
  fields?: readonly string[];
  /** A field that is never a channel: the timestamp. */
  skip?: string;
}

/** A block from tustin-wav-in also says how many frames came before it. */
export type PlacedBlock = Block<Samples> & { position?: number };

export const MOST_CHANNELS = 1024;

/** Fields whose numbers say when or which, unless they are chosen by name. */
const NOT_MEASURED = /^(timestamp|time|ts|id|seq)$/i;

const LONE = [''];
const firstOf = ([value]: number[]): number => value;

/** Never 0 for null, "" or false, as Number() would have it. */
function toNumber(label: string, value: unknown): number {
  if (typeof value === 'number') return value;
  const number = numeric(value);
  if (typeof number !== 'number') throw invalid(label, value, 'a number');
  return number;
}

function toSamples(label: string, list: unknown): Samples {
  if (isFloatArray(list)) return list;
  if (Buffer.isBuffer(list))
    throw new TustinError('INVALID_VALUE', label, `${label} is a Buffer. Decode it with a tustin-pcm node first.`);
  const numbers = Array.from(list as ArrayLike<unknown>, (item, at) =>
    typeof item === 'number' ? item : toNumber(`${label}[${at}]`, item),
  );
  // A filtered integer is no integer.
  return Array.isArray(list) ? numbers : Float64Array.from(numbers);
}

export function checkChannelCount(label: string, count: number): void {
  if (count <= MOST_CHANNELS) return;
  throw new TustinError(
    'LIMIT_EXCEEDED',
    label,
    `${label} makes ${count} channels for one topic, and the limit is ${MOST_CHANNELS}.`,
  );
}

/** @param known The fields that have been channels before. In those, "unavailable" is a fault and not just text. */
export function readReading(value: unknown, options: ReadingOptions, known?: Pick<Set<string>, 'has'>): Run | Frame {
  const { label } = options;
  if (typeof value !== 'object' || value === null || value instanceof Date) {
    return { names: LONE, values: [toNumber(label, value)], rebuild: firstOf };
  }
  if (isBlock(value) && !options.fields) {
    const block: PlacedBlock = { ...value, samples: toSamples(`${label}.samples`, value.samples) };
    const { samples, channels, sampleRate } = checkBlock(block);
    const rebuild: Run['rebuild'] = (output, rate = sampleRate) => {
      const position =
        block.position === undefined ? {} : { position: Math.ceil((block.position * rate) / sampleRate - 1e-6) + 0 };
      return { ...block, samples: output, sampleRate: rate, ...position };
    };
    return { samples, channels, sampleRate, isFirst: block.position === 0, rebuild };
  }
  if (isRecord(value)) return readFields(value, options, known);

  const samples = toSamples(label, value);
  if (options.arrays === 'samples') return { samples, channels: 1, rebuild: (output: Samples) => output };
  checkChannelCount(label, samples.length);
  return {
    names: Array.from(samples, (_, at) => String(at)),
    values: [...samples],
    rebuild: (output: number[]) => samples.map((_, at) => output[at]),
  };
}

/** A field by its name, or by a path with dots. */
function pathTo(object: Record<string, unknown>, name: string): string[] {
  return Object.hasOwn(object, name) ? [name] : name.split('.');
}

function valueAt(object: unknown, [key, ...rest]: string[]): unknown {
  if (key === undefined) return object;
  return isRecord(object) && Object.hasOwn(object, key) ? valueAt(object[key], rest) : undefined;
}

/** A copy, since the same object may be in another message too. */
function withValue(object: unknown, [key, ...rest]: string[], value: number): unknown {
  if (key === undefined) return value;
  const record = object as Record<string, unknown>;
  return { ...record, [key]: withValue(record[key], rest, value) };
}

function readFields(
  object: Record<string, unknown>,
  { label, fields, skip }: ReadingOptions,
  known?: Pick<Set<string>, 'has'>,
): Frame {
  const names = fields
    ? fields.filter((name) => valueAt(object, pathTo(object, name)) !== undefined)
    : Object.keys(object).filter(
        (name) => name !== skip && !NOT_MEASURED.test(name) && (typeof object[name] === 'number' || known?.has(name)),
      );
  if (names.length === 0) {
    const wanted = fields
      ? `none of the fields ${fields.join(', ')}`
      : 'no field that holds a number. For numbers sent as text, name the fields';
    throw new TustinError('INVALID_VALUE', label, `${label} has ${wanted}.`);
  }
  checkChannelCount(label, names.length);
  const paths = names.map((name) => pathTo(object, name));
  return {
    names,
    values: paths.map((path, at) => toNumber(`${label}.${names[at]}`, valueAt(object, path))),
    rebuild: (output) => paths.reduce<unknown>((copy, path, at) => withValue(copy, path, output[at]), object),
  };
}
