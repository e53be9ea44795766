import type { Loose } from '../base/loose.js';
import { RecentMap } from '../base/recent-map.js';
import { type Design, designAt } from '../design/design.js';
import type { Spec } from '../design/spec.js';
import { RunningFilter } from './filter.js';
import { type FilterOptions, settingsFor } from './options.js';

/** Gives one spec's design for a sample rate. */
export type Designer = (sampleRate: number | undefined) => Design;

const RATES_KEPT = 8;

/** It remembers the designs for recent rates, so that the filters of many streams share them. */
export function designerOf(source: Loose<Spec> | Design): Designer {
  const designs = new RecentMap<Design, number | undefined>(RATES_KEPT);
  return (sampleRate) => designs.get(sampleRate) ?? designs.add(sampleRate, designAt(source, sampleRate));
}

/** Runs a spec on a stream whose sample rate or channels may change. At a change it is designed anew, and starts afresh. */
export class FollowingFilter {
  /** Absent until the stream's shape is known. */
  filter: RunningFilter | undefined;
  private sampleRate: number | undefined;

  constructor(
    private designer: Designer,
    private readonly options: FilterOptions,
  ) {}

  /** The filter for the next samples, which have this shape. If it throws, nothing has changed. */
  at(sampleRate: number | undefined, channels: number): RunningFilter {
    if (this.filter?.channels === channels && this.sampleRate === sampleRate) return this.filter;
    const { start, gaps, backend } = this.options;
    this.filter = new RunningFilter(this.designer(sampleRate), settingsFor({ channels, start, gaps, backend }));
    this.sampleRate = sampleRate;
    return this.filter;
  }

  /** If it throws, nothing has changed. */
  retune(designer: Designer): void {
    this.filter?.retune(designer(this.sampleRate));
    this.designer = designer;
  }
}
