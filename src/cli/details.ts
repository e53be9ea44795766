// What the commands say about a file.
import { count, rounded } from '../base/text.js';
import type { Encoding } from '../formats/encodings.js';
import type { Log } from '../formats/logs/log.js';
import type { ChannelReport } from './inspect/channels.js';

/** What is known of a file that could be read. This is also the format of --json. */
export interface Details {
  kind: 'wav' | 'raw' | 'log';
  /** Null for unevenly spaced rows. */
  sampleRate: number | null;
  channels: number;
  /** Of the input. Null in a dry run on a pipe. */
  frames: number | null;
  /** Audio: of the output. Levels are in dB below full scale, and null for silence. */
  encoding?: Encoding;
  outputSampleRate?: number;
  inputPeakDb?: number | null;
  peakDb?: number | null;
  clipped?: number;
  /** Logs. */
  columns?: readonly string[];
  timeColumn?: string;
  /** The line that states the sample rate, if that is used. */
  rateLine?: number;
  firstLine?: number;
  newestFirst?: boolean;
  /** Columns of numbers that are no measurements, each with what it is. */
  leftAlone?: readonly string[];
  sensors?: number;
  /** Counts of cells. */
  gaps?: number;
  rejected?: number;
  late?: number;
  firstRejection?: string;
  /** With --auto: what was found in each channel, and the recipe that it got. */
  inspected?: ChannelReport[];
}

export function detailsOfLog(log: Log): Details {
  const { timing, frames, columnNames: columns, firstLine, leftAlone, sensorNames } = log;
  const { sampleRate = null, timeColumn, rateLine, isNewestFirst: newestFirst } = timing;
  const layout = { columns, leftAlone, timeColumn, rateLine, firstLine, newestFirst, sensors: sensorNames.length };
  return { kind: 'log', sampleRate, channels: columns.length, frames, ...layout };
}

const MOST_LISTED = 40;

export const some = (names: readonly string[], most = MOST_LISTED): string =>
  names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');

const level = (db: number | null | undefined): string => (db === null ? 'silence' : `${db!.toFixed(1)} dBFS`);

function describeAudio({
  sampleRate,
  outputSampleRate = sampleRate!,
  channels,
  frames,
  encoding,
  inputPeakDb,
  peakDb,
}: Details): string {
  const rate = outputSampleRate === sampleRate ? `${sampleRate} Hz` : `${sampleRate} → ${outputSampleRate} Hz`;
  const length = frames === null ? [] : [`${rounded(frames / sampleRate!, 4)} s`];
  const peaks = peakDb === undefined ? [] : [`peak ${level(inputPeakDb)} → ${level(peakDb)}`];
  return [rate, count(channels, 'channel'), ...length, encoding, ...peaks].join(', ');
}

function describeLog(result: Details): string {
  const { sampleRate, timeColumn, rateLine, frames, sensors, firstLine, newestFirst, columns, leftAlone } = result;
  const { gaps, rejected, late, firstRejection } = result;
  const rows = `${count(frames!, 'row')}${sensors! > 1 ? ` of ${sensors} sensors` : ''}${newestFirst ? ', newest first,' : ''}`;
  const timing = sampleRate === null ? 'unevenly spaced, so timed by' : `at ${rounded(sampleRate, 7)} Hz, from`;
  const source = timeColumn ? `"${timeColumn}"` : rateLine ? `line ${rateLine}` : '--rate';
  const parts = [
    `${rows} ${timing} ${source}`,
    `columns ${some(columns!)}`,
    leftAlone!.length > 0 && `not ${some(leftAlone!)}`,
    firstLine! > 2 && `data from line ${firstLine}`,
    gaps && count(gaps, 'gap'),
    late && `${late} late`,
    rejected && `${rejected} rejected (first ${firstRejection})`,
  ];
  return parts.filter(Boolean).join('; ');
}

export const describeFile = (details: Details): string =>
  details.kind === 'log' ? describeLog(details) : describeAudio(details);
