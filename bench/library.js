import { inProcess } from './support.js';

export default function library() {
  const microseconds = (use) => 1e6 * inProcess('library.js', { use });
  const [direct, piped] = ['process', 'iir'].map(microseconds);
  return {
    title: 'The library, in microseconds a call',
    rows: [
      { case: 'process to a fresh array: order 8, 4,096 stereo frames', µs: direct },
      { case: 'iir on the same blocks', µs: piped, '× process': direct / piped },
      { case: 'design: elliptic, order 8', µs: microseconds('elliptic') },
      { case: 'createFilter: order 8', µs: microseconds('create') },
      { case: 'a timed reading: order 2', µs: microseconds('timed') },
    ],
  };
}
