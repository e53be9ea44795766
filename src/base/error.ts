/** What kind of fault a {@link TustinError} reports. Codes are stable; messages may be reworded. */
export type ErrorCode =
  | 'UNKNOWN_KEY'
  | 'MISSING_KEY'
  | 'INVALID_VALUE'
  | 'ABOVE_NYQUIST'
  | 'LIMIT_EXCEEDED'
  | 'BAD_EXPRESSION'
  | 'UNREACHABLE'
  | 'PRECISION'
  | 'UNSTABLE'
  | 'UNSUPPORTED'
  | 'GAP'
  | 'BAD_SNAPSHOT'
  | 'BAD_FILE';

/** The one class of error that Tustin throws for bad input. */
export class TustinError extends Error {
  override readonly name = 'TustinError';

  constructor(
    readonly code: ErrorCode,
    /** The spec key, option or argument at fault. */
    readonly key: string,
    message: string,
    /** In a chain, the position of the spec at fault, from 0. */
    readonly index?: number,
  ) {
    super(message);
  }
}

const LONGEST_QUOTE = 60;

/** A value as a message quotes it: on one line and short, whatever it is. */
export function quote(value: unknown, depth = 0): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value);
  }
  if (Array.isArray(value)) {
    if (depth > 1) return '[…]';
    const items = value.slice(0, 6).map((item) => quote(item, depth + 1));
    return `[${items.join(', ')}${value.length > items.length ? ', …' : ''}]`;
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return String(value);
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  return kind === 'Object' ? 'an object' : `${/^[AEIO]/.test(kind) ? 'an' : 'a'} ${kind}`;
}

export function invalid(key: string, value: unknown, allowed: string, cure = ''): TustinError {
  return new TustinError('INVALID_VALUE', key, `${key} must be ${allowed}, not ${quote(value)}. ${cure}`.trim());
}
