import { invalid } from '../base/error.js';
import type { Fields } from '../base/fields.js';

export interface WarningOption {
  /** Hears of data that had to be left out, such as a garbled line, or of a doubt about a meter's filter. By default, the first few are process warnings, or in a browser go to the console. */
  onWarning?: (message: string) => void;
}

const MOST_PRINTED = 3;

export function readWarningOption(fields: Fields): (message: string) => void {
  let printed = 0;
  const print = (message: string): void => {
    if (++printed > MOST_PRINTED) return;
    const text = printed < MOST_PRINTED ? message : `${message} For any more, set onWarning.`;
    if (typeof globalThis.process?.emitWarning === 'function') globalThis.process.emitWarning(text, 'TustinWarning');
    else console.warn(text);
  };
  const listener = fields.value('onWarning', 'a function', print);
  if (typeof listener !== 'function') throw invalid('onWarning', listener, 'a function');
  return listener as (message: string) => void;
}
