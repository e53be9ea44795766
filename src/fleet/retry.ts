// Servers restart and elect leaders, so nearly every failure is worth another try.
import { setTimeout } from 'node:timers/promises';
import { cureFor, withCure } from './cures.js';

/** A failure that no retry can mend. */
export class FatalError extends Error {}

/** A failure that is fatal if the next tries confirm it. A server that has just become a leader may only be behind. */
export class ProbablyFatalError extends Error {}

const TRIES_TO_CONFIRM = 4;
const PAUSE_MS = 500;

/** Failures that last less than this are not reported, unless only the operator can end them. */
const REPORT_AFTER_MS = 3000;

export const pause = (ms: number, signal: AbortSignal): Promise<void> =>
  setTimeout(ms, undefined, { signal }).catch(() => undefined);

/** Repeats `work` until it succeeds or fails fatally. Returns undefined once `signal` is aborted. */
export async function retry<Result>(
  work: () => Promise<Result>,
  signal: AbortSignal,
  onFailure: (text: string) => void,
): Promise<Result | undefined> {
  let [probablyFatalCount, sinceMs, lastMs] = [0, 0, -Infinity];
  while (!signal.aborted) {
    try {
      return await work();
    } catch (error) {
      const [{ message }, nowMs] = [error as Error, performance.now()];
      probablyFatalCount = error instanceof ProbablyFatalError ? probablyFatalCount + 1 : 0;
      if (error instanceof FatalError || probablyFatalCount === TRIES_TO_CONFIRM) throw error;
      if (nowMs - lastMs > 3 * REPORT_AFTER_MS) sinceMs = nowMs;
      lastMs = nowMs;
      const isWorthReporting = nowMs - sinceMs > REPORT_AFTER_MS || cureFor(message);
      if (isWorthReporting && !signal.aborted) onFailure(`${withCure(message)} Trying again.`);
      await pause(PAUSE_MS, signal);
    }
  }
  return undefined;
}
