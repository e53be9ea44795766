import { type Chart, drawChart } from './chart.js';
import { svgDocument, text, type Theme, wrap } from './svg.js';

const CAPTION_SIZE = 13;
const LINE_HEIGHT = 18;
const PADDING = 12;

export interface Figure {
  /** Lines above the charts. The first also names the picture for screen readers. */
  captions: string[];
  rows: { charts: Chart[]; height: number }[];
  width: number;
  theme: Theme;
  /** Leaves the captions off the picture. */
  bare?: boolean;
}

/** A whole SVG document. */
export function drawFigure({ captions, rows, width, theme, bare }: Figure): string {
  const lines = bare ? [] : captions.flatMap((caption) => wrap(caption, width - 2 * PADDING, CAPTION_SIZE));
  const parts = lines.map((line, at) =>
    text(PADDING, PADDING + LINE_HEIGHT * (at + 0.7), line, { 'font-size': CAPTION_SIZE }),
  );
  let top = bare ? 0 : PADDING + LINE_HEIGHT * lines.length;
  for (const { charts, height } of rows) {
    const share = width / charts.length;
    parts.push(...charts.map((chart, at) => drawChart(chart, { left: at * share, top, width: share, height }, theme)));
    top += height;
  }
  return svgDocument(width, top + 4, theme, captions[0], parts);
}
