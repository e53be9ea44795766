import { invalid } from '../../base/error.js';
import { checkChoice, checkList, Fields, wholeNumber } from '../../base/fields.js';
import type { Design } from '../../design/design.js';
import { partsOf } from '../parts.js';
import { readAxis, type UnitOption } from '../response.js';
import type { Chart } from './chart.js';
import { drawFigure, type Figure } from './figure.js';
import { FrequencyCharts } from './frequency-charts.js';
import { rootChart, stepChart } from './other-charts.js';
import { THEMES } from './svg.js';

export const PANELS = ['magnitude', 'phase', 'delay', 'step', 'poles'] as const;
export type Panel = (typeof PANELS)[number];

export interface PlotOptions extends UnitOption {
  /** Default: all five. */
  panels?: readonly Panel[];
  /** In pixels. Default 900. */
  width?: number;
  /** Of the frequency axis. Default: `log` if the filter acts far below half the sample rate. */
  scale?: 'log' | 'linear';
  /** Default `light`. */
  theme?: keyof typeof THEMES;
}

/** Below this width, each panel gets a row of its own. */
const TWO_COLUMNS = 760;

/** A design as a self-contained SVG document. It needs no DOM, and runs in Node and in browsers alike. */
export function plot(design: Design, options: PlotOptions = {}): string {
  const parts = partsOf(design);
  const fields = new Fields(options, 'the options of plot', ['panels', 'width', 'scale', 'theme', 'unit']);
  const panels = checkList('panels', fields.value('panels', '', PANELS), 'a list', 16).map((one) =>
    checkChoice('panels', one, PANELS),
  );
  if (panels.length === 0) throw invalid('panels', panels, 'a list of at least one panel');
  const width = fields.number('width', wholeNumber(320, 10_000), 900);

  const { sampleRate } = design;
  const scale = fields.has('scale') ? fields.choice('scale', ['log', 'linear']) : undefined;
  const overFrequency = new FrequencyCharts(parts, { axis: readAxis(design, fields), sampleRate, scale, analog: true });
  const chartOf = (panel: Panel): Chart => {
    if (panel === 'step') return stepChart(design);
    return panel === 'poles' ? rootChart(design.sos) : overFrequency[panel]();
  };

  const rows: Figure['rows'] = [];
  for (let at = 0; at < panels.length;) {
    // An odd panel out goes first, and takes the whole width.
    const isAlone = width < TWO_COLUMNS || (panels.length - at) % 2 === 1;
    const charts = panels.slice(at, (at += isAlone ? 1 : 2)).map(chartOf);
    rows.push({ charts, height: Math.min(isAlone ? 340 : 290, 0.75 * width) });
  }
  const captions = [
    ...parts.map(({ blueprint }) => blueprint.title),
    ...(sampleRate ? [`Sample rate ${sampleRate} Hz`] : []),
  ];
  return drawFigure({ captions, rows, width, theme: THEMES[fields.choice('theme', ['light', 'dark'], 'light')] });
}
