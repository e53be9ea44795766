import type { Rejection } from './rejection.js';
import type { Withheld } from './send.js';

/** What comes of a reading. */
export interface Result {
  /** In the reading's shape. */
  readonly output: unknown;
  /** What the reading was: one moment with numbers in it, samples, or no reading. */
  readonly kind: 'moment' | 'run' | 'none';
  readonly rejected: readonly Rejection[];
  /** Present if `send` holds the output back. */
  readonly withheld: Withheld | undefined;
}

export const NO_REJECTIONS: readonly Rejection[] = [];

export const resultOf = (
  output: unknown,
  kind: Result['kind'],
  rejected = NO_REJECTIONS,
  withheld?: Withheld,
): Result => ({
  output,
  kind,
  rejected,
  withheld,
});
