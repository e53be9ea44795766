// Ways to get a log's results that need all of it first, which waits on disk meanwhile.
import { piecesOf, type SampleStore } from '../../cascade/zero-phase.js';
import type { Readings } from '../../formats/logs/batch.js';
import type { Log } from '../../formats/logs/log.js';
import { Spool } from '../../formats/spool.js';
import { reusedArray } from './reused-array.js';

function reverseRows(values: Float64Array, width: number): Float64Array {
  values.reverse();
  for (let row = 0; row < values.length; row += width) {
    for (let left = row, right = row + width - 1; left < right; left++, right--) {
      const value = values[left];
      values[left] = values[right];
      values[right] = value;
    }
  }
  return values;
}

/** The readings from the oldest to the newest. Each batch is valid until the next is asked for. */
export async function* inTimeOrder(log: Log, needsTimes: boolean, scratchPath: () => string): AsyncGenerator<Readings> {
  if (!log.timing.isNewestFirst) {
    for await (const { readings } of log.batches(needsTimes)) yield readings;
    return;
  }
  const width = log.columnNames.length;
  const spools = {
    samples: new Spool(scratchPath()),
    seconds: new Spool(scratchPath()),
    sensors: new Spool(scratchPath()),
    lines: new Spool(scratchPath()),
    events: new Spool(scratchPath()),
  };
  try {
    for await (const { readings } of log.batches(needsTimes))
      for (const [name, spool] of Object.entries(spools)) spool.write(spool.length, readings[name as keyof Readings]);
    const ofRows = [spools.seconds, spools.sensors, spools.lines, spools.events];
    const arrays = ofRows.map(() => reusedArray());
    for (const [start, samples] of piecesOf(spools.samples, width, true)) {
      const [seconds, sensors, lines, events] = ofRows.map((spool, at) => {
        const values = arrays[at](samples.length / width);
        spool.read(start / width, values);
        return values.reverse();
      });
      yield { samples: reverseRows(samples, width), seconds, sensors, lines, events };
      // Lets Ctrl-C and the progress bar have their turn.
      await new Promise(setImmediate);
    }
  } finally {
    for (const spool of Object.values(spools)) spool.close();
  }
}

/** Deals out results that are stored from the oldest on, `width` to a row, for one batch after another in the order of the file. */
export function inFileOrder(log: Log, store: SampleStore, width: number): (readings: Readings) => Float64Array {
  const { isNewestFirst } = log.timing;
  const array = reusedArray();
  let done = 0;
  return ({ lines }) => {
    const results = array(lines.length * width);
    store.read(isNewestFirst ? store.length - done - results.length : done, results);
    done += results.length;
    return isNewestFirst ? reverseRows(results, width) : results;
  };
}
