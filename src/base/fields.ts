import { invalid, quote, TustinError } from './error.js';
import { suggestion } from './suggestion.js';
import { list } from './text.js';

/** A test that a number must pass, and the words for it in an error. */
export interface NumberRule {
  allowed: string;
  accepts(value: number): boolean;
  /** Values past this are a matter of size, and get the code LIMIT_EXCEEDED. */
  limit?: number;
}

export const FINITE: NumberRule = { allowed: 'a finite number', accepts: () => true };
export const POSITIVE: NumberRule = { allowed: 'a number above 0', accepts: (value) => value > 0 };

export function wholeNumber(lowest: number, limit: number): NumberRule {
  return {
    allowed: `a whole number from ${lowest} to ${limit}`,
    accepts: (value) => Number.isInteger(value) && value >= lowest && value <= limit,
    limit,
  };
}

export const DECIMALS = wholeNumber(0, 15);

export function checkNumber(key: string, value: unknown, rule: NumberRule): number {
  if (typeof value !== 'number') {
    const isQuotedNumber = typeof value === 'string' && value.trim() !== '' && Number.isFinite(Number(value));
    throw invalid(key, value, rule.allowed, isQuotedNumber ? 'Leave out the quotes.' : '');
  }
  if (Number.isFinite(value) && rule.accepts(value)) return value;
  const error = invalid(key, value, rule.allowed);
  throw value > (rule.limit ?? Infinity) ? new TustinError('LIMIT_EXCEEDED', key, error.message) : error;
}

export function checkChoice<Choice extends string>(key: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw invalid(key, value, list(choices, 'or'), typeof value === 'string' ? suggestion(value, choices) : '');
}

export function checkList(key: string, value: unknown, allowed: string, limit: number): unknown[] {
  const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
  if (!isList) throw invalid(key, value, allowed);
  const items = value as ArrayLike<unknown>;
  if (items.length > limit) {
    throw new TustinError('LIMIT_EXCEEDED', key, `${key} has ${items.length} entries, and the limit is ${limit}.`);
  }
  return Array.from(items);
}

export function checkNumbers(key: string, value: unknown, limit: number): number[] {
  const allowed = 'a list of finite numbers';
  const items = checkList(key, value, allowed, limit);
  if (items.length === 0 || !items.every(Number.isFinite)) throw invalid(key, items, allowed);
  return items as number[];
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** Reads the keys of a spec or an options object, so that every fault names its key, its value and what is allowed. */
export class Fields {
  private readonly values: Record<string, unknown>;

  /** @param owner What the object is, as messages call it: "a notch spec". */
  constructor(
    source: unknown,
    private readonly owner: string,
    known: readonly string[],
  ) {
    if (!isRecord(source)) {
      throw new TustinError('INVALID_VALUE', 'options', `Expected an object for ${owner}, not ${quote(source)}.`);
    }
    this.values = source;
    for (const key of Object.keys(source)) {
      if (known.includes(key) || !this.has(key)) continue;
      const help = suggestion(key, known) || `The keys are ${list(known, 'and')}.`;
      throw new TustinError('UNKNOWN_KEY', key, `Unknown key ${quote(key)} in ${owner}. ${help}`);
    }
  }

  has(key: string): boolean {
    return this.values[key] !== undefined;
  }

  /** The value as given. A key with no fallback is required, and `allowed` says what to supply. */
  value(key: string, allowed: string, fallback?: unknown): unknown {
    if (this.has(key)) return this.values[key];
    if (fallback !== undefined) return fallback;
    throw new TustinError('MISSING_KEY', key, `${key} is missing from ${this.owner}. Give ${allowed}.`);
  }

  number(key: string, rule: NumberRule, fallback?: number): number {
    return checkNumber(key, this.value(key, rule.allowed, fallback), rule);
  }

  optionalNumber(key: string, rule: NumberRule): number | undefined {
    return this.has(key) ? this.number(key, rule) : undefined;
  }

  flag(key: string, fallback: boolean): boolean {
    const value = this.value(key, 'true or false', fallback);
    if (typeof value !== 'boolean') throw invalid(key, value, 'true or false');
    return value;
  }

  text(key: string, fallback?: string): string {
    const value = this.value(key, 'a name', fallback);
    if (typeof value !== 'string' || value === '') throw invalid(key, value, 'text');
    return value;
  }

  numbers(key: string, limit: number, fallback?: number[]): number[] {
    return checkNumbers(key, this.value(key, 'a list of numbers', fallback), limit);
  }

  choice<Choice extends string>(key: string, choices: readonly Choice[], fallback?: Choice): Choice {
    return checkChoice(key, this.value(key, list(choices, 'or'), fallback), choices);
  }

  /** Refuses keys that are known but would have no effect here, since ignoring them would hide a mistake. */
  forbid(keys: readonly string[], reason: string): void {
    const key = keys.find((candidate) => this.has(candidate));
    if (key) throw new TustinError('INVALID_VALUE', key, `${key} ${quote(this.values[key])} ${reason}`);
  }
}
