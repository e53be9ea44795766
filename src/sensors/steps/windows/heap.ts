/** A value that knows its place, so that it can be taken out of the middle of its heap. */
export interface HeapEntry {
  readonly value: number;
  heap: Heap | undefined;
  index: number;
}

/** A binary heap. */
export class Heap {
  private readonly entries: HeapEntry[] = [];

  /** @param sign 1 keeps the smallest value on top, and −1 the largest. */
  constructor(private readonly sign: 1 | -1) {}

  get size(): number {
    return this.entries.length;
  }

  get top(): HeapEntry {
    return this.entries[0];
  }

  add(entry: HeapEntry): void {
    entry.heap = this;
    this.settle(entry, this.entries.push(entry) - 1);
  }

  remove(entry: HeapEntry): HeapEntry {
    const last = this.entries.pop()!;
    if (last !== entry) this.settle(last, entry.index);
    return entry;
  }

  /** Puts an entry into the free place `from`, and moves it up or down until the heap is in order. */
  private settle(entry: HeapEntry, from: number): void {
    const { entries } = this;
    let at = from;
    while (at > 0 && this.isAbove(entry, entries[(at - 1) >> 1])) at = this.moveTo(at, entries[(at - 1) >> 1]);
    for (let left = 2 * at + 1; left < entries.length; left = 2 * at + 1) {
      const hasBetterRight = left + 1 < entries.length && this.isAbove(entries[left + 1], entries[left]);
      const child = entries[hasBetterRight ? left + 1 : left];
      if (!this.isAbove(child, entry)) break;
      at = this.moveTo(at, child);
    }
    this.moveTo(at, entry);
  }

  private isAbove(a: HeapEntry, b: HeapEntry): boolean {
    return this.sign * a.value < this.sign * b.value;
  }

  /** It returns the place that the entry has left. */
  private moveTo(at: number, entry: HeapEntry): number {
    const { index } = entry;
    entry.index = at;
    this.entries[at] = entry;
    return index;
  }
}
