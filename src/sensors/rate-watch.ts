import { rounded } from '../base/text.js';

/** How far the real rate may be from the stated one. */
const FACTOR = 3;
const FEWEST_READINGS = 10;

/** A verdict needs this much time, or readings that should have taken far longer. Networks deliver in short bursts. */
const SHORTEST_WINDOW_MS = 1000;
const LONGEST_BURST_MS = 30_000;

/** Warns once if single readings come at a very different rate than the filter is designed for. */
export class RateWatch {
  private hasWarned = false;
  /** One sensor is watched at a time, so that the others cost nothing. */
  private window: { sensor: object; startMs: number; latestMs: number; gaps: number; longGaps: number } | undefined;
  private strangers = 0;

  constructor(
    private readonly warn: (text: string) => void,
    private readonly mostSensors: number,
  ) {}

  note(sensor: object, sampleRate: number): void {
    if (this.hasWarned) return;
    const { window } = this;
    // A sensor that has fallen silent gives way to another.
    if (window && window.sensor !== sensor && ++this.strangers < 4 * this.mostSensors) return;
    this.strangers = 0;
    const nowMs = Date.now();
    if (window?.sensor !== sensor) {
      this.window = { sensor, startMs: nowMs, latestMs: nowMs, gaps: 0, longGaps: 0 };
      return;
    }

    const periodMs = 1000 / sampleRate;
    window.gaps++;
    if (nowMs - window.latestMs > FACTOR * periodMs) window.longGaps++;
    window.latestMs = nowMs;
    const [elapsedMs, expectedMs] = [nowMs - window.startMs, window.gaps * periodMs];
    if (window.gaps < FEWEST_READINGS || (elapsedMs < SHORTEST_WINDOW_MS && expectedMs < LONGEST_BURST_MS)) return;

    this.window = undefined;
    // One outage makes the mean slow, but not most of the gaps.
    this.hasWarned = window.longGaps > 0.7 * window.gaps || elapsedMs * FACTOR < expectedMs;
    if (!this.hasWarned) return;
    const actual = rounded((1000 * window.gaps) / Math.max(1, elapsedMs), 2);
    this.warn(
      `Readings arrive at about ${actual} Hz, but the sample rate is set to ${sampleRate} Hz, so the filter acts at ` +
        'other frequencies than it says. Correct the sample rate, or set Timing to the arrival time.',
    );
  }
}
