import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Chart } from '../../analysis/plot/chart.js';
import { Envelope } from '../../analysis/plot/envelope.js';
import { drawFigure } from '../../analysis/plot/figure.js';
import { levelBars, levelsOverTime } from '../../analysis/plot/level-charts.js';
import { THEMES } from '../../analysis/plot/svg.js';
import { count } from '../../base/text.js';
import type { Start } from '../../cascade/options.js';
import type { Spec } from '../../design/spec.js';
import { type Meter, RunningMeter } from '../../levels/meter.js';
import { type MeterRules, type MeterSpec, readMeterSpec } from '../../levels/meter-spec.js';
import { openRecording } from '../../recordings/open.js';
import { codeOf, describeFailure, tell } from '../failure.js';
import { checkInputFlags, type InputFlags, optionsOfFlags, PIPE } from '../input-flags.js';
import { findInputs, isBatch, placeOf } from '../inputs.js';
import { checkNothingIsLost, plotPaths } from '../outputs.js';
import { writeTextFile } from '../write-file.js';
import { csvReport, jsonReport, type Report, type Signal, tableReport, titleOf } from './reports.js';

export interface LevelFlags extends InputFlags, Omit<MeterSpec, 'filter'> {
  start?: Start;
  summary?: boolean;
  csv?: boolean;
  json?: boolean;
  plot?: string;
  force?: boolean;
}

const MOST_CHARTS = 6;

let isReaderGone = false;

/** Waits for a slow reader. One that has seen enough, such as `head`, is no fault. */
async function print(text: string): Promise<void> {
  const error =
    !isReaderGone && (await new Promise<Error | null | undefined>((done) => process.stdout.write(text, done)));
  if (codeOf(error) === 'EPIPE') isReaderGone = true;
  else if (error) throw error;
}

/** Reports one signal, and gives a chart for each of its first channels. */
async function measure(
  signal: Signal,
  rules: MeterRules,
  report: Report,
  showsPeriods: boolean,
  { start = signal.start, plot }: LevelFlags,
): Promise<Chart[]> {
  const { input, sensor, sampleRate, channelNames } = signal;
  const meter = new RunningMeter(rules, { sampleRate, channels: channelNames.length, start }) as Meter;
  for (const { message } of meter.warnings) tell(`warning: ${input}: ${message}`);
  const section = report.section(signal, meter.bands);
  const envelopes = channelNames
    .slice(0, rules.measures[0] === 'loudness' ? 1 : MOST_CHARTS)
    .map(() => new Envelope(600));
  let withGaps = 0;
  await print(section.head);
  try {
    for await (const samples of signal.samples) {
      if (isReaderGone && !plot) return [];
      const periods = meter.process(samples);
      for (const { time, levels } of periods) envelopes.forEach((envelope, at) => envelope.add(levels[at][0], time));
      withGaps += periods.filter(({ levels }) => levels.some(([level]) => Number.isNaN(level))).length;
      if (showsPeriods && periods.length > 0) await print(periods.map((period) => section.period(period)).join(''));
    }
  } catch (error) {
    await print(section.foot(undefined));
    throw error;
  }
  const whole = meter.overall();
  await print(section.foot(whole));
  if (withGaps > 0)
    tell(`warning: ${titleOf(signal)}: the level of the whole leaves out ${count(withGaps, 'period')} with a gap.`);
  return envelopes.map((envelope, at) => {
    const title = `${sensor ?? ''} ${channelNames[at]}`.trim();
    if (meter.bands.length > 1)
      return levelBars({ title, measure: rules.measures[0], rules }, meter.bands, whole.levels[at]);
    const points = envelope.points();
    return levelsOverTime(
      { title, measure: rules.measures[0], rules },
      points.length > 0 ? points : [[whole.time, whole.levels[at][0]]],
      whole.levels[at][0],
    );
  });
}

async function savePlot(path: string, input: string, charts: Chart[], flags: LevelFlags): Promise<void> {
  const rows = charts.slice(0, MOST_CHARTS).map((chart) => ({ charts: [chart], height: 280 }));
  if (path !== flags.plot) await mkdir(dirname(path), { recursive: true });
  await writeTextFile(path, drawFigure({ captions: [input], rows, width: 900, theme: THEMES.light }), !!flags.force);
}

export async function measureFiles(args: string[], filter: Spec | undefined, flags: LevelFlags): Promise<void> {
  const { bands, measure: what, every, db, reference, plot, summary, csv, json } = flags;
  checkInputFlags(flags);
  const rules = readMeterSpec({ filter, bands, measure: what, every, db, reference });
  const plotOf = plotPaths(plot, isBatch(args));
  const options = optionsOfFlags(flags);
  const { inputs, faults, leftOut } = await findInputs(args, options);
  const files = inputs.map(({ path, name }) => ({ input: path, output: PIPE, plot: plotOf(name) }));
  checkNothingIsLost(files);

  // Thirty bands side by side are no table for people, unless they ask for periods.
  const showsPeriods = !summary && (!!(csv ?? json ?? every) || typeof bands !== 'string');
  const report = json ? jsonReport() : csv ? csvReport(showsPeriods) : tableReport(rules, showsPeriods);
  await print(report.head);
  for (const { input, plot: plotPath } of files) {
    const charts: Chart[] = [];
    try {
      await openRecording(placeOf(input), options, async (recording) => {
        for (const signal of recording.signals())
          charts.push(...(await measure({ ...signal, input }, rules, report, showsPeriods, flags)));
        for (const warning of recording.warnings) tell(`warning: ${input}: ${warning}`);
      });
      if (plotPath) await savePlot(plotPath, input, charts, flags);
    } catch (error) {
      faults.set(input, describeFailure(error, input));
    }
  }
  await print(report.foot(Array.from(faults, ([input, error]) => ({ input, error }))));
  for (const error of faults.values()) tell(`error: ${error}`);
  if (leftOut.length > 0) tell(`${count(leftOut.length, 'other file')} left out.`);
  if (faults.size > 0) process.exitCode = 1;
}
