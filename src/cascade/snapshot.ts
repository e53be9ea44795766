// What the snapshots of all filters share: the envelope, its checks, and the stored form of a retune that is under way.
import { quote, TustinError } from '../base/error.js';
import { isRecord } from '../base/fields.js';
import { type HalfAngle, logGainAt, phaseAt, type Ratio, type Section } from '../design/section.js';
import { distance, polar } from '../math/complex.js';
import { largest, range } from '../math/numbers.js';
import { Retuner, type FilterInstance } from './retune/retuner.js';

/** A filter's state as plain JSON. Store it whole; its inside is described in docs/state.md. */
export interface Snapshot {
  readonly format: string;
  readonly version: number;
  readonly checksum: string;
  readonly [key: string]: unknown;
}

export function refusal(reason: string): TustinError {
  return new TustinError('BAD_SNAPSHOT', 'snapshot', `The snapshot ${reason}. The filter is unchanged.`);
}

/** JSON with sorted keys, since some stores reorder them. */
export function canonicalJson(content: unknown): string {
  const sortKeys = (_: string, value: unknown): unknown =>
    isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
  return JSON.stringify(content, sortKeys);
}

/** 32-bit FNV-1a. */
function checksumOf(content: unknown): string {
  const text = canonicalJson(content);
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

export function seal(format: string, state: object, version = 1): Snapshot {
  const content = { format, version, ...state };
  return { ...content, checksum: checksumOf(content) };
}

/** The state in a snapshot, once it is known to be whole and of this format, in a version from 1 to `latest`. */
export function unseal<State>(format: string, snapshot: unknown, latest = 1): State {
  if (!isRecord(snapshot)) {
    const cure = typeof snapshot === 'string' ? '; use JSON.parse first' : '';
    throw refusal(`must be what snapshot() returned, not ${quote(snapshot)}${cure}`);
  }
  const { checksum, ...content } = snapshot;
  if (content.format !== format) throw refusal(`has the format ${quote(content.format)}, not "${format}"`);
  if (!range(latest).some((at) => content.version === at + 1)) {
    throw refusal(`has version ${quote(content.version)}, and this release of Tustin reads up to version ${latest}`);
  }
  let actual: string;
  try {
    actual = checksumOf(content);
  } catch {
    throw refusal('is damaged: it is not plain JSON');
  }
  if (checksum !== actual) throw refusal('is damaged: its checksum does not match its content');
  return content as State;
}

export interface StoredInstance {
  sos: number[][];
  state: number[];
}

/** The stored keys `arrivals` and `voice` hold a retuner's `fadeIns` and their `instance`. */
export interface StoredRetuner<Stored> {
  current: Stored;
  arrivals: { voice: Stored; warmUp: number; fade: number; age: number }[];
  pending: { sos: number[][]; shortestFade: number } | null;
}

/** JSON has no −0. */
export const storeNumbers = (values: Float64Array | readonly number[]): number[] =>
  [...values].map((value) => value + 0);
export const storeSections = (sos: readonly Section[]): number[][] => sos.map(storeNumbers);

export function loadNumbers(target: Float64Array | number[], stored: readonly number[]): void {
  if (stored.length !== target.length || !stored.every(Number.isFinite))
    throw refusal('is damaged: its state does not fit');
  stored.forEach((value, at) => (target[at] = value));
}

export function storeRetuner<V extends FilterInstance<V>, Stored>(
  { current, fadeIns, pending }: Retuner<V>,
  store: (instance: V) => Stored,
): StoredRetuner<Stored> {
  return {
    current: store(current),
    arrivals: fadeIns.map(({ instance, ...times }) => ({ voice: store(instance), ...times })),
    pending: pending ? { ...pending, sos: storeSections(pending.sos) } : null,
  };
}

export function loadRetuner<V extends FilterInstance<V>, Stored>(
  { current, arrivals, pending }: StoredRetuner<Stored>,
  load: (stored: Stored) => V,
): Retuner<V> {
  return new Retuner(
    load(current),
    arrivals.map(({ voice, ...times }) => ({ instance: load(voice), ...times })),
    pending ? { ...pending, sos: storeSections(pending.sos) } : undefined,
  );
}

/**
 * Refuses a snapshot of another design. Responses are compared, not coefficients: another machine or release may round
 * or order the same filter's sections differently.
 */
export function checkSameDesign(ours: readonly Ratio[], stored: readonly Ratio[], points: readonly HalfAngle[]): void {
  const responses = points
    .map((at) => [ours, stored].map((ratios) => polar(Math.exp(logGainAt(ratios, at)), phaseAt(ratios, at))))
    .filter(([{ re }]) => Number.isFinite(re));
  const peak = largest(responses.map(([{ re, im }]) => Math.hypot(re, im)));
  const agrees = responses.every(([a, b]) => distance(a, b) <= 1e-7 * Math.max(1e-3 * peak, Math.hypot(a.re, a.im)));
  if (!agrees || ours.length !== stored.length) throw refusal('comes from a filter of another design');
}
