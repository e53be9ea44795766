// Version 2 of the snapshot of sensors.
import type { StoredClock } from './clock.js';
import type { Meaning } from './field-settings.js';
import type { Path } from './paths.js';
import type { StoredGate } from './send.js';
import type { Chain } from './steps/index.js';

export type StoredPipeline = [
  field: Path,
  as: string | null,
  /** An index into `meanings`. */
  meaning: number,
  shape: [sampleRate: number, channels: number] | null,
  times: [
    timeMs: number,
    goodMs: number | null,
    stopMs: number | null,
    rejections: number,
    good: number | null,
    heardAt: number,
  ],
  /** What each step stores: a guard under its key, and a step of the chain under its place there, from "0" on. */
  states: Record<string, unknown>,
];

/** `filter` is an index into `filters`. */
export type StoredSensor = [
  key: string,
  filter: number,
  clock: StoredClock,
  gate: StoredGate | null,
  ...pipelines: StoredPipeline[],
];

export interface StoredSensors {
  /** The keys of the recipe that the state depends on. The others may change between a snapshot and its restore. */
  madeWith: Meaning & { sampleRate: number | null };
  /** Whether it holds every key. */
  whole: boolean;
  /** The first is the one that new keys get. */
  filters: Chain[];
  meanings: Meaning[];
  designs: number[][][];
  sensors: StoredSensor[];
}
