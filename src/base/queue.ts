/** First in, first out. `Array.shift` would move all the items of a long array. */
export class Queue<Item> {
  private items: Item[] = [];
  private head = 0;

  get length(): number {
    return this.items.length - this.head;
  }

  get oldest(): Item | undefined {
    return this.length > 0 ? this.items[this.head] : undefined;
  }

  get latest(): Item | undefined {
    return this.length > 0 ? this.items[this.items.length - 1] : undefined;
  }

  push(item: Item): void {
    this.items.push(item);
  }

  /** The queue must not be empty. */
  shift(): Item {
    const item = this.items[this.head++];
    if (this.head > this.length + 16) [this.items, this.head] = [this.toArray(), 0];
    return item;
  }

  /** It takes as long as the queue is. */
  dropLatest(): void {
    [this.items, this.head] = [this.items.slice(this.head, -1), 0];
  }

  /** Returns a function that gives the present items, however the queue has changed by then. */
  lazyCopy(): () => Item[] {
    const { items, head } = this;
    const end = items.length;
    return () => items.slice(head, end);
  }

  toArray(): Item[] {
    return this.items.slice(this.head);
  }
}
