/** How many values may wait for a sink before its sources pause. Two keep a disk busy while the next is computed. */
const MOST_WAITING = 2;

/** A sink's queue, as its sources see it. */
export class Backlog {
  protected waiting = 0;
  private wakers: (() => void)[] = [];

  get isFull(): boolean {
    return this.waiting >= MOST_WAITING;
  }

  get isGone(): boolean {
    return this.waiting === -Infinity;
  }

  grow(): void {
    this.waiting++;
  }

  shrink(by = 1): void {
    this.waiting -= by;
    if (!this.isFull) this.wake();
  }

  wake(): void {
    for (const wake of this.wakers.splice(0)) wake();
  }

  whenNotFull(): Promise<void> {
    return new Promise((resolve) => this.wakers.push(resolve));
  }
}
