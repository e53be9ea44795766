import { ABSENT, DROPPED, EMPTIED, type Readings } from '../../formats/logs/batch.js';
import type { Log } from '../../formats/logs/log.js';
import type { Rejection } from '../../sensors/rejection.js';
import type { Job } from './job.js';
import type { LogPlan } from './log-plan.js';
import type { LogRunner } from './log-runner.js';
import { type Picture, startPicture } from './output.js';

export interface LogPicture extends Picture {
  /** Takes some readings, from the oldest on, with their results and the rejections in the first column by row. */
  add(readings: Readings, results: Float64Array, rejections: ReadonlyMap<number, Rejection>): void;
}

/** What --plot shows of a log: the first column of the first sensor. With zero phase, `after` is the caller's to fill. */
export async function startLogPicture(
  log: Log,
  { recipe, sos }: LogPlan,
  job: Job,
  { firstResult }: LogRunner,
): Promise<LogPicture | undefined> {
  const { sampleRate } = recipe;
  const shownRate = sampleRate ?? log.timing.meanRate;
  const picture = await startPicture(job, {
    channel: `${log.sensorNames[0]} ${log.columnNames[0]}`.trim(),
    rates: [shownRate, shownRate],
    frames: log.frames / log.sensorNames.length,
    isTimed: !sampleRate,
  });
  if (!picture) return undefined;
  const width = log.columnNames.length;
  let [count, origin] = [0, NaN];
  const add: LogPicture['add'] = ({ samples, seconds, sensors }, results, rejections) =>
    sensors.forEach((sensor, row) => {
      const first = (row * results.length) / sensors.length;
      const [value, result] = [samples[row * width], results[first + firstResult]];
      if (sensor !== 0 || value === ABSENT || (!sampleRate && Number.isNaN(seconds[row]))) return;
      if (count === 0) origin = seconds[row];
      const time = sampleRate ? count / sampleRate : seconds[row] - origin;
      const reason = rejections.get(row)?.reason;
      count++;
      if (reason) picture.before.mark(reason === 'late' ? reason : 'rejected', time, value);
      if (reason === 'late') return;
      picture.before.addAt(value, time);
      if (!sos && results[first] !== DROPPED) picture.after.addAt(result === EMPTIED ? NaN : result, time);
    });
  return { ...picture, add };
}
