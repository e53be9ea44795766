const MOST_OF_A_KIND = 10;
const PERIOD_MS = 3_600_000;

/** Lets ten reports of each kind into the log in an hour, since a fault of a stream comes again with each block. */
export class LogLimit {
  private readonly periods = new Map<string, { startMs: number; reports: number }>();

  /** The text to log, if any. */
  admit(kind: string, text: string): string | undefined {
    const nowMs = performance.now();
    let period = this.periods.get(kind);
    if (!period || nowMs - period.startMs > PERIOD_MS)
      this.periods.set(kind, (period = { startMs: nowMs, reports: 0 }));
    if (++period.reports < MOST_OF_A_KIND) return text;
    return period.reports === MOST_OF_A_KIND
      ? `${text} For up to an hour, more of this shows only in the status.`
      : undefined;
  }
}
