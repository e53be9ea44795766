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
} from 'rxjs';
import { isBlock } from '../../cascade/block.js';
import { Backlog } from '../../formats/backlog.js';
import { subjectsSubscribedBy } from './subjects.js';

/** Past this in one queue, its source is plainly not being paused. */
const MOST_WAITING_BYTES = 2 ** 27;

/** So many more blocks are let through, to see whether a Subject that some work listens to is fed by them. */
const TRIAL_BLOCKS = 4;

/** The queue of a `paced`. */
class Queue extends Backlog {
  /** The sources that its work needs values from. If they waited for the queue, the queue would wait for them. */
  readonly feeders = new Set<Pacer>();
  trialBlocks = 0;
  private bytes = 0;
  private hasWarned = false;

  holdsUp(source: Pacer): boolean {
    return this.isFull && !this.feeders.has(source) && this.trialBlocks-- <= 0;
  }

  /** @returns What to call once the value is done with. */
  add(value: unknown): () => void {
    const data: unknown = isBlock(value) ? value.samples : value;
    const bytes = ArrayBuffer.isView(data) ? data.byteLength : 0;
    this.grow();
    if ((this.bytes += bytes) > MOST_WAITING_BYTES && !this.hasWarned) {
      this.hasWarned = true;
      const cause = "Only Tustin's sources can be paused, and not while the work itself listens to them.";
      process.emitWarning(
        `Over ${MOST_WAITING_BYTES / 2 ** 20} MiB are waiting for a slow sink. ${cause}`,
        'TustinWarning',
      );
    }
    return () => {
      this.bytes -= bytes;
      this.shrink();
    };
  }
}

/** The sinks that are subscribing at this moment, and the source whose value is on its way. */
let subscribing: readonly Queue[] = [];
const emitting = new AsyncLocalStorage<Pacer | undefined>();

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
    emitting.run(this, action);
    for (const queue of this.queues) if (queue.isGone) this.queues.delete(queue);
    const full = [...this.queues].filter((queue) => queue.holdsUp(this));
    return full.length > 0 ? Promise.all(full.map((queue) => queue.whenNotFull())) : undefined;
  }
}

/** @param mayListen Whether the work may subscribe to other Observables. */
function queued<Value, Result>(
  work: (value: Value) => ObservableInput<Result> | void,
  mayListen: boolean,
): OperatorFunction<Value, Result> {
  return (source) =>
    new Observable((subscriber) => {
      const queue = new Queue();
      // A source that the work opens is not upstream, so it must not wait for this queue.
      const downstream = subscribing;
      const tried = new WeakSet<object>();

      const start = (value: Value, inner: Subscriber<Result>): void => {
        const results = defer(() => work(value) ?? EMPTY);
        if (!mayListen) return subscribeUnder(downstream, results, inner);
        // As in a triggered recording, the work may listen to the same shared source that the triggers come from.
        for (const subject of subjectsSubscribedBy(() => subscribeUnder(downstream, results, inner))) {
          const noteFeeder = (): void => void queue.feeders.add(emitting.getStore()!);
          inner.add(emitting.run(undefined, () => subject.subscribe({ next: noteFeeder, error: () => undefined })));
          if (tried.has(subject)) continue;
          tried.add(subject);
          queue.trialBlocks = TRIAL_BLOCKS;
          queue.wake();
        }
      };
      const enqueue = (value: Value): Observable<Result> => {
        const [origin, leave] = [emitting.getStore(), queue.add(value)];
        origin?.queues.add(queue);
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
  return queued(work, true);
}

/** The same for Tustin's own sinks. */
export const pacedWriting = <Value>(write: (value: Value) => Promise<void>): OperatorFunction<Value, void> =>
  queued(write, false);
