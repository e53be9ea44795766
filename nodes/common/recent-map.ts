/** A map that holds a bounded number of entries, and forgets the one that was used longest ago. */
export class RecentMap<Value> {
  private readonly entries = new Map<string, { value: Value; usedAt: number }>();
  private clock = 0;
  /** Keys from the newest use to the oldest, as of the last time that one had to go. */
  private byAge: [key: string, usedAt: number][] = [];

  constructor(
    private readonly capacity: number,
    private readonly onForget: (value: Value, key: string) => void = () => undefined,
  ) {}

  get(key: string): Value | undefined {
    const entry = this.entries.get(key);
    // Only a stamp, since this runs for every message. The sorting waits until the map is full.
    if (entry) entry.usedAt = ++this.clock;
    return entry?.value;
  }

  add(key: string, value: Value): Value {
    if (!this.entries.has(key) && this.entries.size >= this.capacity) this.forgetOldest();
    this.entries.set(key, { value, usedAt: ++this.clock });
    return value;
  }

  delete(key: string): void {
    this.entries.delete(key);
  }

  clear(): void {
    this.entries.clear();
  }

  *[Symbol.iterator](): IterableIterator<[string, Value]> {
    for (const [key, { value }] of this.entries) yield [key, value];
  }

  private forgetOldest(): void {
    for (;;) {
      if (this.byAge.length === 0) {
        this.byAge = [...this.entries]
          .map(([key, { usedAt }]): [string, number] => [key, usedAt])
          .sort((a, b) => b[1] - a[1]);
      }
      const [key, usedAt] = this.byAge.pop()!;
      const entry = this.entries.get(key);
      if (entry?.usedAt !== usedAt) continue;
      this.entries.delete(key);
      return this.onForget(entry.value, key);
    }
  }
}
