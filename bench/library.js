import { bestOf, inProcess } from './support.js';

export default function library() {
  const times = bestOf(
    3,
    ['process', 'iir', 'elliptic', 'create', 'timed'],
    (use) => 1e6 * inProcess('library.js', { use }),
  );
  const { process: direct, iir: piped } = times;
  return {
    title: 'The library, in microseconds a call',
    rows: [
      { case: 'process to a fresh array: order 8, 4,096 stereo frames', µs: direct },
      { case: 'iir on the same blocks', µs: piped, '× process': direct / piped },
      { case: 'design: elliptic, order 8', µs: times.elliptic },
      { case: 'createFilter: order 8', µs: times.create },
      { case: 'a timed reading: order 2', µs: times.timed },
    ],
  };
}
