// The keys of a recipe that say what is done to one field.
import { checkDuration } from '../base/duration.js';
import { TustinError } from '../base/error.js';
import { checkChoice, type Fields } from '../base/fields.js';
import type { Between } from '../cascade/options.js';
import type { Deadband } from './send.js';
import { type Chain, KEY_STEPS, type StepValues } from './steps/index.js';

export interface FieldSettings extends StepValues {
  /** It is checked when it is compiled, since that depends on the timing. */
  readonly filter: Chain;
  readonly between?: Between;
  /** In milliseconds. */
  readonly timeout?: number;
  readonly deadband?: Deadband;
  /** Whether outputs are sent between the readings too. No key sets it. */
  readonly isRepeated?: boolean;
}

type Reader = (key: string, value: unknown) => unknown;

const READERS: Record<string, Reader> = {
  filter: (_, value) => value,
  between: (key, value) => checkChoice(key, value, ['linear', 'hold']),
  timeout: (key, value) => 1000 * checkDuration(key, value),
  ...Object.fromEntries(
    Object.entries(KEY_STEPS).map(([key, step]) => [key, (own, value) => step.read(own, value)] as [string, Reader]),
  ),
};

export const SETTING_KEYS = Object.keys(READERS);

/**
 * The settings that are given. One that is turned off is there too, as `undefined`, so that it overrides another.
 *
 * @param takesNull Whether null turns a setting off.
 */
export function readFieldSettings(fields: Fields, takesNull = false): Partial<FieldSettings> {
  const read = (key: string, value: unknown): unknown =>
    takesNull && value === null ? (key === 'filter' ? [] : undefined) : READERS[key](key, value);
  return Object.fromEntries(
    SETTING_KEYS.filter((key) => fields.has(key)).map((key) => [key, read(key, fields.value(key, ''))]),
  );
}

/** Refuses settings that cannot go together. */
export function checkSettings(settings: FieldSettings): FieldSettings {
  if (!(settings.counter && settings.wrap)) return settings;
  throw new TustinError('INVALID_VALUE', 'wrap', 'wrap cannot go with counter: an angle does not only rise.');
}

/** What a field's state means. State that was made under another meaning cannot go on. */
export interface Meaning {
  readonly filter: unknown;
  readonly wrap: number[] | null;
  readonly counter: boolean | { rollover: number };
}

export const meaningOf = ({ filter, wrap, counter }: FieldSettings): Meaning => ({
  filter,
  wrap: wrap ? [wrap.low + 0, wrap.high + 0] : null,
  counter: counter?.rollover ? { rollover: counter.rollover } : !!counter,
});
