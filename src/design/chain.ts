import { TustinError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';

/** The entries of a chain. A lone filter is a chain of one. */
export function entriesOf(chain: unknown): unknown[] {
  if (!Array.isArray(chain)) return [chain];
  if (chain.length <= LIMITS.chain) return Array.from(chain as unknown[]);
  const message = `The chain has ${chain.length} filters, and the limit is ${LIMITS.chain}.`;
  throw new TustinError('LIMIT_EXCEEDED', 'spec', message);
}

/** Runs `work` on the entries from `first` on, so that a fault names its place in the whole chain. */
export function placed<Result>(chain: unknown, first: number, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof TustinError)) throw error;
    const message = error.message.replace(/^Filter \d+ of \d+: /, '');
    if (!Array.isArray(chain)) throw new TustinError(error.code, error.key, message);
    const index = first + (error.index ?? 0);
    const place = chain.length > 1 ? `Filter ${index + 1} of ${chain.length}: ` : '';
    throw new TustinError(error.code, error.key, place + message, index);
  }
}
