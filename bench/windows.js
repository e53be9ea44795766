import { inProcess } from './support.js';

const TYPES = ['mean', 'median', 'min', 'sum', 'deviation', 'change'];

/** Readings come about once a second, so a time of so many seconds holds about as many readings. */
export default function windows() {
  const rows = TYPES.map((type) => {
    const [short, long] = [100, 10_000].map((time) => inProcess('windows.js', { filter: { type, time } }).seconds);
    const { pauseMs, bytes } = inProcess('window-saving.js', { filter: { type, time: '1d' }, readings: 86_400 });
    return {
      step: type,
      'µs, window of 100': 1e6 * short,
      'µs, window of 10,000': 1e6 * long,
      ratio: long / short,
      'a day saved: longest pause, ms': pauseMs,
      'MB stored': bytes / 1e6,
    };
  });
  return { title: 'Windows: the time for a reading, and the saving of a full day in Node-RED', rows };
}
