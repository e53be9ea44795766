import { resolve } from 'node:path';
import { invalid } from '../../src/base/error.js';
import type { Backlog } from '../../src/formats/backlog.js';
import type { Red } from './node-red.js';

/** A relative name starts where it does for Node-RED's own file nodes. */
export function resolveFile({ settings }: Red, key: string, name: unknown): string {
  if (typeof name !== 'string' || name === '') throw invalid(key, name, 'the name of a file');
  return resolve(settings.fileWorkingDirectory ?? '.', name);
}

/**
 * The files that are being read, by `parts.id`. Node-RED has no backpressure, so a writer counts its waiting blocks
 * here, and the reader pauses while they are too many.
 */
export const backlogs = new Map<string, Backlog>();

/** Runs jobs one after another, whether or not the one before failed. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  add(job: () => Promise<void>): Promise<void> {
    const result = this.last.then(job);
    this.last = result.catch(() => undefined);
    return result;
  }
}
