import { type Chart, drawChart } from './chart.js';
import { svgDocument, text, type Theme, wrap } from './svg.js';

const CAPTION_SIZE = 13;
const LINE_HEIGHT = 18;
const PADDING = 12;

export interface Figure {
  /** Lines above the charts. The first also names the picture for screen readers. */
  captions: string[];
  rows: { captions?: string[]; charts: Chart[]; height: number }[];
  width: number;
  theme: Theme;
  /** Leaves the captions off the picture. */
  bare?: boolean;
}

/** A whole SVG document. */
export function drawFigure({ captions, rows, width, theme, bare }: Figure): string {
  const parts: string[] = [];
  let top = bare ? 0 : PADDING;
  const write = (sentences: readonly string[]): void => {
    for (const line of sentences.flatMap((sentence) => wrap(sentence, width - 2 * PADDING, CAPTION_SIZE))) {
      parts.push(text(PADDING, top + 0.7 * LINE_HEIGHT, line, { 'font-size': CAPTION_SIZE }));
      top += LINE_HEIGHT;
    }
  };
  if (!bare) write(captions);
  for (const { captions: own, charts, height } of rows) {
    if (own) top += PADDING;
    write(own ?? []);
    const share = width / charts.length;
    parts.push(...charts.map((chart, at) => drawChart(chart, { left: at * share, top, width: share, height }, theme)));
    top += height;
  }
  return svgDocument(width, top + 4, theme, captions[0], parts);
}
