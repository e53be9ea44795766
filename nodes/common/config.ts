// Saved settings, as both the runtime and the editor read them.
import { Fields } from '../../src/base/fields.js';
import type { Config } from './node-red.js';

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** A number for text that is one; anything else as it is. Unlike Number(), it makes no 0 of "" or null. */
export const numeric = (value: unknown): unknown =>
  typeof value === 'string' && value.length < 400 && DECIMAL.test(value.trim()) ? Number(value) : value;

/** The editor saves numbers as text, and an empty field as "", which stands for the default. */
export function configFields(config: Config, numberKeys: readonly string[]): Fields {
  const given = Object.entries(config).filter(([, value]) => value !== '' && value !== null);
  const values = Object.fromEntries(
    given.map(([key, value]) => [key, numberKeys.includes(key) ? numeric(value) : value]),
  );
  return new Fields(values, "the node's settings", Object.keys(values));
}

/** The message property that keeps streams apart. Here "" means none, and only a missing key means the default. */
export function readStateKey(config: Config, fields: Fields): string | undefined {
  return config.stateKey === '' ? undefined : fields.text('stateKey', 'topic');
}

/** How many streams a node keeps state for, unless it is told otherwise. */
export const DEFAULT_TOPICS = 20_000;
