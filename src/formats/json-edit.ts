import { isContainer } from '../sensors/paths.js';
import { findMarks, Mark } from './logs/json-marks.js';

/**
 * JSON with some of its values changed, and every other byte as it was: written anew, a 64-bit id would lose digits.
 *
 * @param parsed What `bytes` parse to. It is used up.
 * @param changed The same shape, sharing with `parsed` all that has not changed.
 */
export function editJson(bytes: Buffer, parsed: unknown, changed: unknown): Buffer {
  const values: unknown[] = [];
  const mark = (before: unknown, after: unknown): unknown => {
    if (before === after) return before;
    if (!isContainer(before)) return new Mark(values.push(after) - 1);
    const [from, to] = [before, after] as Record<string, unknown>[];
    for (const key of Object.keys(from)) from[key] = key in to ? mark(from[key], to[key]) : from[key];
    return from;
  };
  const text = bytes.toString('latin1');
  let [edited, done] = ['', 0];
  findMarks(text, mark(parsed, changed), (id, start, end) => {
    const quotes = text[start - 1] === '"' ? 1 : 0;
    edited += text.slice(done, start - quotes) + JSON.stringify(values[id]);
    done = end + quotes;
  });
  return Buffer.from(edited + text.slice(done), 'latin1');
}
