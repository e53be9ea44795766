// Levels as text. Periods are written as they come, so that a file of any length takes no memory.
import { table } from '../../analysis/notation.js';
import { levelName } from '../../analysis/plot/level-charts.js';
import { duration, rounded } from '../../base/text.js';
import type { LevelBand } from '../../levels/bands.js';
import { type Period, SILENCE_DB } from '../../levels/period.js';
import type { MeterRules } from '../../levels/meter-spec.js';
import type { Signal as RecordedSignal } from '../../recordings/recording.js';
import { plain } from '../failure.js';

/** A signal, and the name of its file. */
export type Signal = RecordedSignal & { input: string };

/** The text for one signal. */
export interface Section {
  head: string;
  period(period: Period): string;
  /** @param whole Absent if the file failed on the way. */
  foot(whole: Period | undefined): string;
}

export interface Report {
  head: string;
  section(signal: Signal, bands: readonly LevelBand[]): Section;
  foot(failures: readonly { input: string; error: string }[]): string;
}

export const titleOf = ({ input, sensor }: Signal): string => (sensor === undefined ? input : `${input}, ${sensor}`);

export function tableReport(rules: MeterRules, showsPeriods: boolean): Report {
  const shown = (level: number): string =>
    Number.isNaN(level)
      ? 'gap'
      : !rules.reference
        ? rounded(level, 4)
        : level > SILENCE_DB
          ? level.toFixed(2)
          : 'silent';
  let sections = 0;
  return {
    head: '',
    section(signal, bands) {
      const channels = signal.channelNames.map(plain);
      const names = channels.flatMap((channel) =>
        bands.map(({ name }) => (bands.length === 1 ? channel : channels.length === 1 ? name : `${channel} ${name}`)),
      );
      const row = (first: string, cells: string[]): string =>
        `${first.padStart(10)}${cells.map((cell, at) => cell.padStart(Math.max(9, names[at].length) + 2)).join('')}\n`;
      const title = `${sections++ > 0 ? '\n' : ''}${plain(titleOf(signal))}: ${levelName(rules.measures[0], rules)}\n`;
      return {
        head: title + (showsPeriods ? row('end (s)', names) : ''),
        period: ({ time, levels }) => row(String(time), levels.flat().map(shown)),
        foot(whole) {
          if (!whole) return '';
          const rows = bands.map(({ name }, at) => [name, ...whole.levels.map((levels) => shown(levels[at]))]);
          return [
            `The whole ${duration(whole.time)}:`,
            ...table([['band', ...channels], ...rows]).map((line) => `  ${line}`),
            '',
          ].join('\n');
        },
      };
    },
    foot: () => '',
  };
}

/** A spreadsheet would run a name that starts like a formula. */
function cell(text: string): string {
  const safe = /^[=+@-]./s.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** One row for each level, so that files with different channels fit in one table. */
export const csvReport = (showsPeriods: boolean): Report => ({
  head: 'file,time,channel,band,level\n',
  section({ input, sensor, channelNames }, bands) {
    const channels = channelNames.map((name) => cell(sensor === undefined ? name : `${sensor} ${name}`));
    const rows = ({ time, levels }: Period): string =>
      levels
        .flatMap((row, channel) =>
          row.map(
            (level, at) =>
              `${cell(input)},${time},${channels[channel]},${cell(bands[at].name)},${Number.isNaN(level) ? '' : level}\n`,
          ),
        )
        .join('');
    return { head: '', period: rows, foot: (whole) => (whole && !showsPeriods ? rows(whole) : '') };
  },
  foot: () => '',
});

export function jsonReport(): Report {
  let sections = 0;
  return {
    head: '{"files": [',
    section({ input, sensor, sampleRate, channelNames: channels }, bands) {
      let periods = 0;
      return {
        head: `${sections++ > 0 ? ',' : ''}\n${JSON.stringify({ input, sensor, sampleRate, channels, bands }).slice(0, -1)}, "periods": [`,
        period: (period) => `${periods++ > 0 ? ',' : ''}\n  ${JSON.stringify(period)}`,
        foot: (whole) => `\n], "overall": ${JSON.stringify(whole ?? null)}}`,
      };
    },
    foot: (failures) => `\n], "failed": ${JSON.stringify(failures)}}\n`,
  };
}
