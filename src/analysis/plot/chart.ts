import { type Axis, fractionOf, ticksOf } from './axis.js';
import { element, FONT_SIZE, pixels, text, textWidth, type Theme } from './svg.js';

export type Point = readonly [x: number, y: number];

/** Something drawn on a chart. Those with a label appear in its legend. */
export interface Layer {
  kind: 'line' | 'thin' | 'dashed' | 'zones' | 'crosses' | 'rings';
  color: keyof Theme;
  label?: string;
  /** For zones, pairs of opposite corners. */
  points: readonly Point[];
  /** Written beside the point of the same index. */
  notes?: readonly string[];
}

export interface Chart {
  title: string;
  x: Axis;
  y: Axis;
  layers: Layer[];
  /** Widens the x axis so that a unit is equally long on both. */
  equalScales?: boolean;
}

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

const MARGIN = { left: 66, right: 18, top: 28, bottom: 42 };
const SWATCH = 22;

function shapes({ kind, color, points, notes = [] }: Layer, theme: Theme): string {
  const stroke = {
    fill: 'none',
    stroke: theme[color],
    'stroke-width': kind === 'line' ? 1.8 : kind === 'thin' ? 1 : 1.4,
  };
  const at = ([x, y]: Point): string => `${pixels(x)} ${pixels(y)}`;
  if (kind === 'zones') {
    const d = points.map(([x, y], index) =>
      index % 2 ? `H${pixels(x)}V${pixels(y)}H${pixels(points[index - 1][0])}Z` : `M${at([x, y])}`,
    );
    return element('path', {
      d: d.join(''),
      fill: theme[color],
      'fill-opacity': '0.13',
      stroke: theme[color],
      'stroke-opacity': '0.5',
    });
  }
  if (kind === 'line' || kind === 'thin' || kind === 'dashed') {
    const isDrawn = (point?: Point): boolean => !!point && !Number.isNaN(point[0] + point[1]);
    const d = points.map((point, index) =>
      isDrawn(point) ? (isDrawn(points[index - 1]) ? 'L' : 'M') + at(point) : '',
    );
    const dashes = kind === 'dashed' ? '5 4' : undefined;
    return element('path', {
      d: d.filter((step, index) => step !== d[index - 1]).join(''),
      ...stroke,
      'stroke-linejoin': 'round',
      'stroke-dasharray': dashes,
    });
  }
  const mark = kind === 'crosses' ? 'm-4-4l8 8m0-8l-8 8' : 'm-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0';
  const written = points.flatMap(([x, y], index) =>
    notes[index] ? [text(x + 7, y - 6, notes[index], { fill: theme[color] })] : [],
  );
  return element('path', { d: points.map((point) => `M${at(point)}${mark}`).join(''), ...stroke }) + written.join('');
}

const legendWidth = (layers: readonly Layer[]): number =>
  layers.reduce((total, { label }) => (label ? total + SWATCH + 12 + textWidth(label) * 0.9 : total), 0);

function legend(layers: readonly Layer[], left: number, baseline: number, theme: Theme): string[] {
  const y = baseline - FONT_SIZE / 3;
  return layers.flatMap((layer, index) => {
    if (!layer.label) return [];
    const x = left + legendWidth(layers.slice(0, index));
    const reach = layer.kind === 'zones' ? 5 : 0;
    const isMark = layer.kind === 'crosses' || layer.kind === 'rings';
    const points: Point[] = isMark
      ? [[x + SWATCH - 6, y]]
      : [
          [x, y - reach],
          [x + SWATCH, y + reach],
        ];
    return [shapes({ ...layer, points, notes: [] }, theme), text(x + SWATCH + 4, baseline, layer.label)];
  });
}

function withEqualScales({ x, y }: Chart, { width, height }: Box): Axis {
  const reach = ((y.to - y.from) * width) / height / 2;
  return { ...x, from: (x.from + x.to) / 2 - reach, to: (x.from + x.to) / 2 + reach };
}

/** Draws a chart, with its title, legend and axes, inside a box. */
export function drawChart(chart: Chart, box: Box, theme: Theme): string {
  const width = box.width - MARGIN.left - MARGIN.right;
  const legendLeft = Math.max(0, MARGIN.left + width - legendWidth(chart.layers)) + box.left;
  const legendDrop = legendLeft < box.left + MARGIN.left + textWidth(chart.title) + 12 ? 18 : 0;
  const [left, top] = [box.left + MARGIN.left, box.top + MARGIN.top + legendDrop];
  const height = box.top + box.height - MARGIN.bottom - top;
  const xAxis = chart.equalScales ? withEqualScales(chart, { left, top, width, height }) : chart.x;

  // Far outside the frame, a point only has to keep its side.
  const within = (fraction: number): number => Math.max(-20, Math.min(20, fraction));
  const place = ([x, y]: Point): Point => [
    width * within(fractionOf(xAxis, x)),
    height * (1 - within(fractionOf(chart.y, y))),
  ];

  const marks: string[] = [];
  const gridLine = (d: string, isMajor: boolean): string =>
    element('path', { d, stroke: theme.grid, 'stroke-opacity': isMajor ? undefined : '0.45' });
  for (const { value, label } of ticksOf(xAxis, width)) {
    const x = left + place([value, 0])[0];
    marks.push(gridLine(`M${pixels(x)} ${pixels(top)}v${pixels(height)}`, !!label));
    if (label) marks.push(text(x, top + height + 16, label, { 'text-anchor': 'middle' }));
  }
  for (const { value, label } of ticksOf(chart.y, height, () => 2 * FONT_SIZE)) {
    const y = top + place([xAxis.from, value])[1];
    marks.push(
      gridLine(`M${pixels(left)} ${pixels(y)}h${pixels(width)}`, true),
      text(left - 6, y + 4, label!, { 'text-anchor': 'end' }),
    );
  }

  const layers = chart.layers.map((layer) => shapes({ ...layer, points: layer.points.map(place) }, theme));
  const sideways = `translate(${pixels(box.left + 15)} ${pixels(top + height / 2)}) rotate(-90)`;
  return [
    text(left, box.top + 19, chart.title, { 'font-weight': 'bold' }),
    ...legend(chart.layers, legendLeft, box.top + 19 + legendDrop, theme),
    ...marks,
    // An inner svg element clips what it holds, and needs no id that could clash in a page.
    element('svg', { x: left, y: top, width, height, overflow: 'hidden' }, layers.join('')),
    element('rect', { x: left, y: top, width, height, fill: 'none', stroke: theme.text, 'stroke-opacity': '0.5' }),
    text(left + width / 2, top + height + 33, xAxis.label, { 'text-anchor': 'middle' }),
    text(0, 0, chart.y.label, { 'text-anchor': 'middle', transform: sideways }),
  ].join('\n');
}
