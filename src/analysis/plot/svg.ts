// The little of SVG that the plots need. Everything is styled by attributes, so a plot can be put into any page.

export interface Theme {
  background: string;
  text: string;
  grid: string;
  main: string;
  second: string;
  mask: string;
}

export const THEMES = {
  light: {
    background: '#ffffff',
    text: '#30343b',
    grid: '#dfe3e8',
    main: '#1565c0',
    second: '#d9730d',
    mask: '#c62828',
  },
  dark: {
    background: '#1c1f24',
    text: '#d5d9df',
    grid: '#3a4049',
    main: '#64b5f6',
    second: '#ffb057',
    mask: '#ef6b6b',
  },
} satisfies Record<string, Theme>;

export const FONT_SIZE = 12;

/** A generous guess, since text cannot be measured outside a browser. */
export const textWidth = (content: string, size = FONT_SIZE): number => content.length * size * 0.6;

/** XML forbids most control characters, lone surrogates, U+FFFE and U+FFFF, even as references. */
const escape = (content: string): string =>
  content
    .replace(/\p{Cc}/gu, ' ')
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

export const pixels = (value: number): string => String(Math.round(value * 10) / 10);

type Attributes = Record<string, string | number | undefined>;

/** @param children Markup, which is not escaped. */
export function element(name: string, attributes: Attributes, children?: string): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const written = given.map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? pixels(value) : escape(value!)}"`,
  );
  return children === undefined ? `<${name}${written.join('')}/>` : `<${name}${written.join('')}>${children}</${name}>`;
}

export const text = (x: number, y: number, content: string, attributes: Attributes = {}): string =>
  element('text', { x, y, ...attributes }, escape(content));

/** Breaks text into lines that fit a width, at spaces where it can, and never inside a surrogate pair. */
export function wrap(content: string, width: number, size: number): string[] {
  const most = Math.max(8, Math.floor(width / textWidth('x', size)));
  return content.match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{${most}}`, 'gu')) ?? [];
}

export function svgDocument(width: number, height: number, theme: Theme, title: string, parts: string[]): string {
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    width,
    height,
    viewBox: `0 0 ${pixels(width)} ${pixels(height)}`,
    role: 'img',
    'font-family': 'Helvetica, Arial, sans-serif',
    'font-size': FONT_SIZE,
    fill: theme.text,
  };
  const background = element('rect', { width, height, fill: theme.background });
  return `${element('svg', attributes, ['', element('title', {}, escape(title)), background, ...parts, ''].join('\n'))}\n`;
}
