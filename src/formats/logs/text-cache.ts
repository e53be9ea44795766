// Names and states repeat in row after row of a log. Finding one by its bytes is several times as fast as decoding it.
import { viewOf } from '../pcm.js';

/** Texts that come after this many, and longer texts, are worked out every time. */
const MOST_TEXTS = 2 ** 13;
const LONGEST_TEXT = 200;

interface Entry<Value> {
  readonly words: readonly number[];
  readonly value: Value;
}

/** Remembers what a function gives for each piece of narrow text. */
export class TextCache<Value> {
  /** By the hash of the words. */
  private readonly entries = new Map<number, Entry<Value>>();
  /** The text that is looked for: its length, and then its bytes, four to a word. */
  private readonly words = new Int32Array(2 + LONGEST_TEXT / 4);
  private bytes: Buffer = Buffer.alloc(0);
  private view = viewOf(this.bytes);

  constructor(private readonly compute: (narrow: string) => Value) {}

  get(bytes: Buffer, start: number, end: number): Value {
    if (end - start > LONGEST_TEXT) return this.compute(bytes.toString('latin1', start, end));
    const { words, entries } = this;
    const count = this.load(bytes, start, end);
    let hash = 0;
    for (let at = 0; at < count; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ words[at], 0x9e3779b1);
    // V8 holds 30 bits without allocating on every platform.
    const entry = entries.get(hash >>> 2);
    let same = 0;
    while (entry && same < count && entry.words[same] === words[same]) same++;
    if (same === count) return entry!.value;

    const value = this.compute(bytes.toString('latin1', start, end));
    if (entries.size < MOST_TEXTS) entries.set(hash >>> 2, { words: Array.from(words.subarray(0, count)), value });
    return value;
  }

  /** Returns the number of words. */
  private load(bytes: Buffer, start: number, end: number): number {
    if (bytes !== this.bytes) [this.bytes, this.view] = [bytes, viewOf(bytes)];
    const { words, view } = this;
    let count = 0;
    let at = start;
    let rest = 0;
    words[count++] = end - start;
    for (; at + 4 <= end; at += 4) words[count++] = view.getInt32(at, true);
    for (; at < end; at++) rest = (rest << 8) | bytes[at];
    words[count++] = rest;
    return count;
  }
}
