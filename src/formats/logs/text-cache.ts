// Names and states repeat in row after row of a log. Finding one by its bytes is several times as fast as decoding it.

/** Texts that come after this many, and longer texts, are worked out every time. */
const MOST_TEXTS = 2 ** 13;
const LONGEST_TEXT = 200;

/** Remembers what a function gives for each piece of narrow text. */
export class TextCache<Value> {
  private readonly entries = new Map<number, { readonly narrow: string; readonly value: Value }>();

  constructor(private readonly compute: (narrow: string) => Value) {}

  get(bytes: Buffer, start: number, end: number): Value {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 1_000_003) + bytes[at]) | 0;
    // V8 holds 30 bits without allocating on every platform.
    const key = hash & (2 ** 30 - 1);
    const entry = this.entries.get(key);
    if (entry && isAt(entry.narrow, bytes, start, end)) return entry.value;

    const narrow = bytes.toString('latin1', start, end);
    const value = this.compute(narrow);
    if (this.entries.size < MOST_TEXTS && narrow.length <= LONGEST_TEXT) this.entries.set(key, { narrow, value });
    return value;
  }
}

function isAt(narrow: string, bytes: Buffer, start: number, end: number): boolean {
  if (narrow.length !== end - start) return false;
  for (let at = start; at < end; at++) if (narrow.charCodeAt(at - start) !== bytes[at]) return false;
  return true;
}
