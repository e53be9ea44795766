import { runnableSections } from '../../src/cascade/filter.js';
import { continuousSections } from '../../src/design/continuous.js';
import { type Design, design, plainCopy } from '../../src/design/design.js';
import type { Spec } from '../../src/design/spec.js';
import { RecentMap } from '../common/recent-map.js';

/** A spec with its designs, which all the topics that run it share. */
export class Tuning {
  readonly spec: Spec;
  private readonly designs = new RecentMap<Design>(8);

  /** @param spec One that has been checked. */
  constructor(spec: Spec) {
    this.spec = plainCopy(spec) as Spec;
  }

  designAt(sampleRate: number): Design {
    const key = String(sampleRate);
    return this.designs.get(key) ?? this.designs.add(key, design(this.spec, { sampleRate }));
  }

  /** Throws if it cannot run at this rate, or with no rate as a timed filter. */
  check(sampleRate: number | undefined): void {
    if (sampleRate === undefined) continuousSections(this.spec);
    else runnableSections(this.designAt(sampleRate));
  }
}
