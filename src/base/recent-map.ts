export interface Entry<Value> {
  readonly value: Value;
  usedAt: number;
}

/** A map that holds a bounded number of entries, and forgets the one that was used longest ago. */
export class RecentMap<Value, Key = string> {
  private readonly entries = new Map<Key, Entry<Value>>();
  private clock = 0;
  /** Keys from the newest use to the oldest, as of the last time that one had to go. */
  private byAge: [key: Key, usedAt: number][] = [];

  constructor(
    private readonly capacity: number,
    private readonly onForget: (value: Value, key: Key) => void = () => undefined,
  ) {}

  get(key: Key): Value | undefined {
    const entry = this.peek(key);
    return entry && this.use(entry);
  }

  /** A look that does not count as a use. */
  peek(key: Key): Entry<Value> | undefined {
    return this.entries.get(key);
  }

  use(entry: Entry<Value>): Value {
    // Only a stamp, since this runs for every message. The sorting waits until the map is full.
    entry.usedAt = ++this.clock;
    return entry.value;
  }

  add(key: Key, value: Value): Value {
    if (!this.entries.has(key) && this.entries.size >= this.capacity) this.forgetOldest();
    this.entries.set(key, { value, usedAt: ++this.clock });
    return value;
  }

  delete(key: Key): void {
    this.entries.delete(key);
  }

  clear(): void {
    this.entries.clear();
  }

  /** From the one used longest ago to the latest. */
  keys(): Key[] {
    return this.uses().map(([key]) => key);
  }

  *[Symbol.iterator](): IterableIterator<[Key, Value]> {
    for (const [key, { value }] of this.entries) yield [key, value];
  }

  private uses(): [Key, number][] {
    return Array.from(this.entries, ([key, { usedAt }]): [Key, number] => [key, usedAt]).sort((a, b) => a[1] - b[1]);
  }

  private forgetOldest(): void {
    for (;;) {
      if (this.byAge.length === 0) this.byAge = this.uses().reverse();
      const [key, usedAt] = this.byAge.pop()!;
      const entry = this.entries.get(key);
      if (entry?.usedAt !== usedAt) continue;
      this.entries.delete(key);
      return this.onForget(entry.value, key);
    }
  }
}
