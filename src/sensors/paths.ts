// Places inside a payload: how users name them, and how values are put there.
import { isRecord } from '../base/fields.js';
import { isFloatArray } from '../cascade/samples.js';

/** An element of a list that says what it is, as in `{ "name": "flow", "value": 3 }`. It may move about in its list. */
export type Tag = readonly [key: string, value: string | number];

export type PathPart = string | number | Tag;

/** The way to a value. It is empty for a payload that is a lone number. */
export type Path = readonly PathPart[];

/** The path of a lone number. */
export const LONE: Path = [];

/** Stands for every key or element. */
export const ANY = null;

export type SelectorParts = readonly (string | typeof ANY)[];

/** The name of a field, as `fields` gives it. */
export interface Selector {
  readonly text: string;
  /** Keys may have dots and brackets in them, so there are several ways to read the text. The first that fits counts. */
  readonly readings: readonly SelectorParts[];
}

const PIECE = /\[(?:(\d+|\*)|"([^"]*)"|'([^']*)')\]|((?:(?!\[(?:\d+\]|\*\]|["']))[^.])+)/g;

export function parseSelector(text: string): Selector {
  const steps = Array.from(text.matchAll(PIECE), ([, index, double, single, plain]) =>
    (index ?? plain) === '*' ? ANY : (index ?? double ?? single ?? plain),
  );
  const readings = [[text], text.split('.'), steps].filter(({ length }) => length > 0);
  return { text, readings: [...new Map(readings.map((one) => [JSON.stringify(one), one])).values()] };
}

const textOf = (step: PathPart): string => String(typeof step === 'object' ? step[1] : step);

/** Whether it names a channel of a block, or an element of a bare list, as `[1]` does. */
export const isChannel = ({ text }: Selector): boolean => /^\[(\d+|\*)\]$/.test(text);

/** The reading of a selector that leads to this path or to a place above it, if there is one. */
export const partsFitting = ({ readings }: Selector, path: Path): SelectorParts | undefined =>
  readings.find((parts) => parts.every((part, at) => part === ANY || (at < path.length && part === textOf(path[at]))));

/** "Meter.Watts.0". It tells the fields of one sensor apart. */
export const nameOf = (path: Path): string =>
  path.length === 1 ? textOf(path[0]) : path.map((step) => textOf(step).replace(/[\\.]/g, '\\$&')).join('.');

/** A path that has this name. It cannot tell an element's tag from a key, which no entry of `fields` does either. */
export const pathNamed = (name: string): Path =>
  (name.match(/(\\.|[^.])+/g) ?? []).map((part) => (/^\d+$/.test(part) ? Number(part) : part.replace(/\\(.)/g, '$1')));

/** The name, inside a payload, of a place that is given from further out; or `undefined` if it lies elsewhere. */
export function nameIn(payload: string, place: string): string | undefined {
  const [outer, inner] = [payload, place].map((text) => (parseSelector(text).readings.at(-1) ?? []).map(String));
  return isWithin(inner, outer) ? nameOf(inner.slice(outer.length)) : undefined;
}

export const isWithin = (path: Path, outer: Path): boolean =>
  outer.every((step, at) => at < path.length && textOf(step) === textOf(path[at]));

/** Sparkplug's and SenML's keys for it. */
const TAG_KEYS = ['alias', 'name', 'n'];

function tagsOf(list: readonly unknown[]): Tag[] | undefined {
  if (!list.every(isRecord)) return undefined;
  const isTag = (key: string, value: unknown): boolean => typeof value === (key === 'alias' ? 'number' : 'string');
  const key = TAG_KEYS.find((one) => list.every((item) => isTag(one, item[one])));
  const tags = key === undefined ? undefined : list.map((item): Tag => [key, item[key] as Tag[1]]);
  return new Set(tags?.map(textOf)).size === list.length ? tags : undefined;
}

export const isContainer = (value: unknown): value is object => Array.isArray(value) || isRecord(value);

export const stepsInto = (container: object): readonly PathPart[] =>
  Array.isArray(container) ? (tagsOf(container) ?? Array.from(container, (_, at) => at)) : Object.keys(container);

/** Only what the container itself holds, so that `constructor` or `length` is just text. */
export const ownValue = (container: object, key: string | number): unknown =>
  Object.prototype.propertyIsEnumerable.call(container, key) ? (container as Record<string, unknown>)[key] : undefined;

function indexOfTag(list: unknown[], [key, value]: Tag): number {
  const at = list.findIndex((item) => isRecord(item) && item[key] === value);
  return at < 0 ? list.push({ [key]: value }) - 1 : at;
}

/**
 * `draft` with a value at a path. It is `original`, and then is copied first; or it is a copy of that already.
 */
function put(draft: unknown, original: unknown, path: Path, depth: number, value: unknown): unknown {
  if (depth === path.length) return value;
  const step = path[depth];
  const wasList = Array.isArray(draft);
  const isList =
    typeof step === 'string' ? wasList && /^\d+$/.test(step) : wasList || typeof step === 'object' || !isRecord(draft);
  const fits = isList ? wasList : isRecord(draft);
  let copy = draft as Record<string, unknown>;
  if (!fits) copy = (isList ? [] : {}) as typeof copy;
  else if (draft === original) copy = (isList ? (draft as unknown[]).slice() : { ...copy }) as typeof copy;

  const key = typeof step === 'object' ? indexOfTag(copy as unknown as unknown[], step) : step;
  const before = isContainer(original) ? (original as typeof copy)[key] : undefined;
  const inner = put(Object.hasOwn(copy, key) ? copy[key] : undefined, before, path, depth + 1, value);
  if (key !== '__proto__') copy[key] = inner;
  else Object.defineProperty(copy, key, { value: inner, enumerable: true, writable: true, configurable: true });
  return copy;
}

/** A payload with other values at some paths, which are made if need be. Whatever changes is copied first. */
export function withValues(payload: unknown, places: readonly { path: Path }[], values: readonly unknown[]): unknown {
  if (ArrayBuffer.isView(payload) && isFloatArray(payload)) {
    const numbers = withValues([...payload], places, values) as (number | null)[];
    return payload.map((_, at) => numbers[at] ?? NaN);
  }
  return places.reduce((draft, { path }, at) => put(draft, payload, path, 0, values[at]), payload);
}
