export interface Used {
  usedAt: number;
}

/**
 * A map that holds a bounded number of entries, and forgets the one that was used longest ago. The entries carry the
 * mark of their use themselves: among thousands, each further object on the way to one is a miss in the CPU's cache.
 */
export class RecentEntries<Entry extends Used, Key = string> {
  private readonly entries = new Map<Key, Entry>();
  private clock = 0;
  /** Keys from the newest use to the oldest, as of the last time that one had to go. */
  private byAge: [key: Key, usedAt: number][] = [];

  constructor(
    private readonly capacity: number,
    private readonly onForget: (entry: Entry, key: Key) => void,
  ) {}

  /** A look that does not count as a use. */
  peek(key: Key): Entry | undefined {
    return this.entries.get(key);
  }

  use(entry: Entry): Entry {
    // Only a stamp, since this runs for every message. The sorting waits until the map is full.
    entry.usedAt = ++this.clock;
    return entry;
  }

  add(key: Key, entry: Entry): Entry {
    if (!this.entries.has(key) && this.entries.size >= this.capacity) this.forgetOldest();
    this.entries.set(key, entry);
    return this.use(entry);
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

  [Symbol.iterator](): IterableIterator<[Key, Entry]> {
    return this.entries.entries();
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
      return this.onForget(entry, key);
    }
  }
}

/** The same for any values. */
export class RecentMap<Value, Key = string> {
  private readonly entries: RecentEntries<Used & { value: Value }, Key>;

  constructor(capacity: number, onForget?: (value: Value) => void) {
    this.entries = new RecentEntries(capacity, ({ value }) => onForget?.(value));
  }

  get(key: Key): Value | undefined {
    const entry = this.entries.peek(key);
    return entry && this.entries.use(entry).value;
  }

  /** A look that does not count as a use. */
  peek(key: Key): Value | undefined {
    return this.entries.peek(key)?.value;
  }

  add(key: Key, value: Value): Value {
    return this.entries.add(key, { value, usedAt: 0 }).value;
  }

  delete(key: Key): void {
    this.entries.delete(key);
  }

  clear(): void {
    this.entries.clear();
  }

  *[Symbol.iterator](): IterableIterator<[Key, Value]> {
    for (const [key, { value }] of this.entries) yield [key, value];
  }
}
