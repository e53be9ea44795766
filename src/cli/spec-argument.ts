import { closeSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import type JSON5 from 'json5';
import { isRecord } from '../base/fields.js';
import { isEqualizerApo, readEqualizer } from '../design/equalizer-apo.js';
import { decodeText } from '../formats/text-encoding.js';
import { describeFailure, UsageError } from './failure.js';

const MOST_BYTES = 2 ** 22;

const isInline = (argument: string): boolean => /^\s*(\{|\[\s*[{\]])/.test(argument);

/** The value of a flag that takes JSON, or the name of a file of it. */
export const readJsonArgument = (flag: string, argument: string): unknown =>
  isInline(argument) ? parse(argument, flag) : parse(readSpecFile(argument), argument);

/** The filters of --spec. With `takesSpeakers`, some may be a `SpeakerFilter`. */
export function readSpecArgument(argument: string, takesSpeakers: boolean): unknown[] {
  const source = isInline(argument) ? '--spec' : argument;
  const text = isInline(argument) ? argument : readSpecFile(argument);
  const parsed = isEqualizerApo(text) ? parseEqualizer(text, source, takesSpeakers) : parse(text, source);
  // What `tustin design --format json` wrote.
  const spec = isRecord(parsed) && 'spec' in parsed && 'sos' in parsed ? parsed.spec : parsed;
  if (Array.isArray(spec) && spec.length === 0) throw new UsageError(`${source}: The chain has no filters.`);
  return Array.isArray(spec) ? spec : [spec];
}

function parseEqualizer(text: string, source: string, takesSpeakers: boolean): unknown {
  try {
    return readEqualizer(text, takesSpeakers);
  } catch (error) {
    throw new UsageError(`${source}: ${(error as Error).message}`);
  }
}

function readSpecFile(path: string): string {
  const bytes = Buffer.allocUnsafe(MOST_BYTES + 1);
  let length = 0;
  try {
    const descriptor = openSync(path, 'r');
    for (let got = 1; got > 0; length += got) got = readSync(descriptor, bytes, length, bytes.length - length, null);
    closeSync(descriptor);
  } catch (error) {
    throw new UsageError(describeFailure(error, path));
  }
  if (length > MOST_BYTES)
    throw new UsageError(`${path}: A spec or a recipe may have ${MOST_BYTES / 2 ** 20} MiB at most.`);
  return decodeText(bytes.subarray(0, length));
}

function parse(text: string, source: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // JSON5 reads what people type (comments, trailing commas, single quotes), and says where a fault is.
    const lenient = createRequire(import.meta.url)('json5') as typeof JSON5;
    try {
      return lenient.parse(text);
    } catch (error) {
      throw new UsageError(`${source}: This is not valid JSON: ${(error as Error).message.replace('JSON5: ', '')}.`);
    }
  }
}
