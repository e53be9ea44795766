// RxJS has no backpressure, so sources and sinks find each other behind its back. A source learns of the sinks that are
// subscribing when it is subscribed to, and of each sink that a value of its own reaches, however many timers and
// promises lie between. Other pipelines are never held up.
import { AsyncLocalStorage } from 'node:async_hooks';
import {
  concatMap,
  defer,
  EMPTY,
  finalize,
  map,
  Observable,
  type ObservableInput,
  type OperatorFunction,
  type Subscriber,
  tap,
} from 'rxjs';
import { Queue, WorkQueue } from './queues.js';

/** The sinks that are subscribing at this moment, and the emission whose value is on its way. */
let subscribing: readonly Queue[] = [];
const emitting = new AsyncLocalStorage<{ source: Pacer; serial: number } | undefined>();
let latestSerial = 0;

/** While a piece of work is starting: what a sink within it calls for each value that it gets. */
let noteEnclosingProgress: (() => void) | undefined;

function subscribeUnder<Value>(
  queues: readonly Queue[],
  source: Observable<Value>,
  subscriber: Subscriber<Value>,
): void {
  const outer = subscribing;
  subscribing = queues;
  // Neither subscribing nor emitting throws: RxJS turns exceptions into errors.
  source.subscribe(subscriber);
  subscribing = outer;
}

/** A source's side. Make it while the source is being subscribed to. */
export class Pacer {
  readonly queues = new Set(subscribing);

  /** Runs an emission. Returns a promise to wait for before the next one, if a sink has fallen behind. */
  emit(action: () => void): Promise<unknown> | undefined {
    emitting.run({ source: this, serial: ++latestSerial }, action);
    for (const queue of this.queues) if (queue.isGone) this.queues.delete(queue);
    const full = [...this.queues].filter((queue) => queue.holdsUp(this));
    return full.length > 0 ? Promise.all(full.map((queue) => queue.whenNotFull())) : undefined;
  }
}

function queued<Value, Result>(
  work: (value: Value) => ObservableInput<Result> | void,
  createQueue: () => Queue,
): OperatorFunction<Value, Result> {
  return (source) =>
    new Observable((subscriber) => {
      const queue = createQueue();
      // A source that the work opens is not upstream, so it must not wait for this queue.
      const downstream = subscribing;
      const onValue = noteEnclosingProgress;

      const start = (value: Value, inner: Subscriber<Result>): void => {
        const results = defer(() => work(value) ?? EMPTY);
        if (!(queue instanceof WorkQueue)) return subscribeUnder(downstream, results, inner);
        // Work that is moved on by an emission that came after its start listens to that source, as a triggered
        // recording does.
        const startSerial = latestSerial;
        const noteProgress = (): void => {
          const cause = emitting.getStore();
          if (cause && cause.serial > startSerial) queue.addFeeder(cause.source);
        };
        const outer = noteEnclosingProgress;
        noteEnclosingProgress = noteProgress;
        subscribeUnder(downstream, results.pipe(tap({ next: noteProgress, complete: noteProgress })), inner);
        noteEnclosingProgress = outer;
      };
      const enqueue = (value: Value): Observable<Result> => {
        const origin = emitting.getStore();
        const leave = queue.add(value, origin);
        origin?.source.queues.add(queue);
        onValue?.();
        // What comes of a value still counts as its source's, however long it has waited.
        return new Observable<Result>((inner) => emitting.run(origin, start, value, inner)).pipe(finalize(leave));
      };
      const results = source.pipe(
        map(enqueue),
        concatMap((job) => job),
        // A source that is shared with others must not wait for a sink that has gone.
        finalize(() => queue.shrink(Infinity)),
      );
      subscribeUnder([...downstream, queue], results, subscriber);
    });
}

/**
 * `concatMap` with backpressure: while `work` is behind, Tustin's sources upstream pause instead of filling memory.
 *
 * @example
 * fromWav('long.wav').pipe(iir(spec), paced((block) => upload(block)));
 */
export function paced<Value, Result>(
  work: (value: Value) => ObservableInput<Result> | void,
): OperatorFunction<Value, Result> {
  return queued(work, () => new WorkQueue());
}

/** The same for Tustin's own sinks. */
export const pacedWriting = <Value>(write: (value: Value) => Promise<void>): OperatorFunction<Value, void> =>
  queued(write, () => new Queue());
