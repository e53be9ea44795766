import { badLog } from '../../formats/logs/log-error.js';
import { Log } from '../../formats/logs/log.js';
import type { Details } from '../details.js';
import type { Input, ReadOptions, Recording, RecordingFormat } from '../recording.js';
import { rewindable } from '../scratch.js';
import { logExcerpts } from './excerpts.js';
import { filterLog } from './filter.js';
import { logSignals } from './signals.js';

/** About this share of a job's time goes to the first reading of a log, which surveys it. */
const SURVEY_SHARE = 1 / 3;

function detailsOf(kind: string, log: Log): Details {
  const { timing, frames, columnNames: columns, firstLine, leftAlone, sensorNames } = log;
  const { sampleRate = null, timeColumn, rateLine, isNewestFirst: newestFirst } = timing;
  const layout = { columns, leftAlone, timeColumn, rateLine, firstLine, newestFirst, sensors: sensorNames.length };
  return { kind, sampleRate, channels: columns.length, frames, ...layout };
}

export async function openLog(format: RecordingFormat, input: Input, options: ReadOptions): Promise<Recording> {
  const { arrays, onProgress } = options;
  if (arrays === 'runs') throw badLog('arrays "runs" is for messages: a line of a log is one moment.');
  const source = await rewindable(input);
  const log = await Log.open(source, { ...options, arrays }, (bytes) =>
    onProgress?.((SURVEY_SHARE * bytes) / source.size!),
  );
  const [details, warnings] = [detailsOf(format.name, log), [...log.warnings]];
  const onRows = (rows: number): void => onProgress?.(((1 - SURVEY_SHARE) * rows) / log.frames);
  return {
    format,
    details,
    warnings,
    signals: () => logSignals(log),
    excerpts: () => logExcerpts(log),
    filter: async (task) => ({ ...details, ...(await filterLog(log, task, warnings, onRows)) }),
  };
}
