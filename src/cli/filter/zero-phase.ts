import { runZeroPhase, type ZeroPhaseSettings } from '../../cascade/zero-phase.js';
import type { Section } from '../../design/section.js';
import { Spool } from '../../formats/spool.js';

/** Filters a signal of any length both ways, on disk, and lends the result to `use`. */
export async function withZeroPhase(
  input: AsyncIterable<Float64Array>,
  sos: readonly Section[],
  settings: ZeroPhaseSettings,
  scratchPath: () => string,
  use: (result: Spool) => Promise<void>,
): Promise<void> {
  const spools = [new Spool(scratchPath())];
  try {
    const [source] = spools;
    let hasGaps = false;
    for await (const samples of input) {
      for (let at = 0; at < samples.length; at++) hasGaps ||= !Number.isFinite(samples[at]);
      source.write(source.length, samples);
    }
    // Gaps are marked again afterwards, so the input has to be kept.
    if (hasGaps) spools.push(new Spool(scratchPath()));
    for (const steps = runZeroPhase(sos, source, spools.at(-1)!, settings); !steps.next().done;) {
      // Lets Ctrl-C and the progress bar have their turn.
      await new Promise(setImmediate);
    }
    await use(spools.at(-1)!);
  } finally {
    for (const spool of spools) spool.close();
  }
}
