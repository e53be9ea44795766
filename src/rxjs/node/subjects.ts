import { Subject } from 'rxjs';

type Subscribe = (this: Subject<unknown>, ...args: unknown[]) => unknown;

const prototype = Subject.prototype as { subscribe?: Subscribe };

/**
 * Runs an action, and returns the Subjects that it has subscribed to, such as the one inside a `share()`. RxJS has no way
 * to ask that, so `subscribe` is watched for just as long as the action takes.
 */
export function subjectsSubscribedBy(action: () => void): Set<Subject<unknown>> {
  const subjects = new Set<Subject<unknown>>();
  const subscribe = prototype.subscribe!;
  prototype.subscribe = function (...args) {
    subjects.add(this);
    return subscribe.apply(this, args);
  };
  try {
    action();
  } finally {
    prototype.subscribe = subscribe;
  }
  return subjects;
}
