// RxJS has no backpressure, so sources and sinks find each other behind its back. Subscribing and emitting are both
// synchronous calls through all the operators between them: a source learns of the sinks that are subscribing when it
// is subscribed to, and of those that a value reaches while it is being emitted. Each covers what the other misses
// (an operator that delays values, and one that subscribes later), and other pipelines are never held up.
import {
  concatMap,
  defer,
  EMPTY,
  finalize,
  Observable,
  type ObservableInput,
  type OperatorFunction,
  type Subscriber,
  tap,
} from 'rxjs';
import { Backlog } from '../../formats/backlog.js';

/** The sinks that are subscribing at this moment, and what the source that is emitting knows of its sinks. */
let subscribing: readonly Backlog[] = [];
let emitting: Set<Backlog> | undefined;

function subscribeUnder<Value>(
  backlogs: readonly Backlog[],
  source: Observable<Value>,
  subscriber: Subscriber<Value>,
): void {
  const outer = subscribing;
  subscribing = backlogs;
  // Neither subscribing nor emitting throws: RxJS turns exceptions into errors.
  source.subscribe(subscriber);
  subscribing = outer;
}

/** A source's side. Make it while the source is being subscribed to. */
export class Pacer {
  private readonly backlogs = new Set(subscribing);

  /** Runs an emission. Returns a promise to wait for before the next one, if a sink has fallen behind. */
  emit(action: () => void): Promise<unknown> | undefined {
    const outer = emitting;
    emitting = this.backlogs;
    action();
    emitting = outer;
    const full = [...this.backlogs].filter(({ isFull }) => isFull);
    return full.length > 0 ? Promise.all(full.map((backlog) => backlog.whenNotFull())) : undefined;
  }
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
  return (source) =>
    new Observable((subscriber) => {
      const backlog = new Backlog();
      const noteArrival = (): void => {
        backlog.grow();
        emitting?.add(backlog);
      };
      // A source that the work opens is not upstream. If it waited for this queue, the queue would wait for it.
      const downstream = subscribing;
      const run = (value: Value): Observable<Result> =>
        new Observable((inner) =>
          subscribeUnder(
            downstream,
            defer(() => work(value) ?? EMPTY),
            inner,
          ),
        );
      const results = source.pipe(
        tap(noteArrival),
        concatMap((value) => run(value).pipe(finalize(() => backlog.shrink()))),
        // A source that is shared with others must not wait for a sink that has gone.
        finalize(() => backlog.shrink(Infinity)),
      );
      subscribeUnder([...downstream, backlog], results, subscriber);
    });
}
