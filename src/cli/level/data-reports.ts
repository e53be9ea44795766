// The reports for programs: CSV and JSON.
import type { Measure } from '../../levels/measures.js';
import type { MeterRules } from '../../levels/meter-spec.js';
import { type AnyPeriod, levelsIn } from '../../levels/period.js';
import { type Report, rowNames } from './report.js';

/** A spreadsheet would run a name that starts like a formula. */
function cell(text: string): string {
  const safe = /^[=+@-]./s.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/**
 * One row for each channel and band, so that files with different channels fit in one table. Each measure of a list has a
 * column, and loudness a row of its own.
 */
export function csvReport({ measures, isList, spectrum }: MeterRules, showsPeriods: boolean): Report {
  const groups: Measure[][] = [
    measures.filter((one) => one !== 'loudness'),
    measures.filter((one) => one === 'loudness'),
  ];
  return {
    head: `file,time,channel,${spectrum ? 'frequency' : 'band'},${isList ? measures.join() : 'level'}\n`,
    section(signal, bands) {
      const { input, sensor } = signal;
      const places = bands.map(({ name, centre }) => (spectrum ? centre : cell(name)));
      const rows = (period: AnyPeriod): string => {
        let text = '';
        for (const group of groups.filter(({ length }) => length > 0)) {
          const columns = measures.map((measure) => (group.includes(measure) ? levelsIn(period, measure) : undefined));
          rowNames(signal, group[0]).forEach((name, row) => {
            const start = `${cell(input)},${period.time},${cell(sensor === undefined ? name : `${sensor} ${name}`)}`;
            places.forEach((place, at) => {
              const levels = columns.map((column) => (!column || Number.isNaN(column[row][at]) ? '' : column[row][at]));
              text += `${start},${place},${levels.join()}\n`;
            });
          });
        }
        return text;
      };
      return { head: '', period: rows, foot: (whole) => (whole && !showsPeriods ? rows(whole) : '') };
    },
    foot: () => '',
  };
}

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
