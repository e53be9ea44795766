import { runZeroPhase, type ZeroPhaseSettings } from '../cascade/zero-phase.js';
import type { Section } from '../design/section.js';
import type { ByteSink } from '../formats/sink.js';
import { Spool } from '../formats/spool.js';
import { scratchPath } from './scratch.js';

/** Filters a signal of any length forward and backward, on disk. */
export class ZeroPhaseRun {
  private readonly spools: Spool[];
  private hasGaps = false;

  /** @param sink The output, beside which the signal is kept. */
  constructor(
    private readonly sos: readonly Section[],
    private readonly settings: ZeroPhaseSettings,
    private readonly sink: ByteSink,
  ) {
    this.spools = [new Spool(scratchPath(sink))];
  }

  add(samples: Float64Array): void {
    const [source] = this.spools;
    let { hasGaps } = this;
    for (let at = 0; at < samples.length; at++) hasGaps ||= !Number.isFinite(samples[at]);
    this.hasGaps = hasGaps;
    source.write(source.length, samples);
  }

  /** The result is valid until `close`. */
  async finish(): Promise<Spool> {
    const { spools } = this;
    if (this.sos.length === 0) return spools[0];
    // Gaps are marked again afterwards, so the input has to be kept.
    if (this.hasGaps) spools.push(new Spool(scratchPath(this.sink)));
    for (const steps = runZeroPhase(this.sos, spools[0], spools.at(-1)!, this.settings); !steps.next().done;) {
      // Lets Ctrl-C and the progress bar have their turn.
      await new Promise(setImmediate);
    }
    return spools.at(-1)!;
  }

  close(): void {
    for (const spool of this.spools) spool.close();
  }
}
