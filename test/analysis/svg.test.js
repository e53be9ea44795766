import { expect, test } from 'vitest';
import { svgDocument, text, THEMES, wrap } from '../../dist/src/analysis/plot/svg.js';

/** Anything outside the production Char of XML 1.0. */
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

test('no character in a name makes a plot invalid XML', () => {
  const name = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code)).join('.');
  const svg = svgDocument(10, 10, THEMES.light, name, [text(0, 0, name, { 'aria-label': name })]);
  expect(svg).not.toMatch(FORBIDDEN);
  expect(text(0, 0, 'Küche 温度 🌡 \ufffe')).toContain('>Küche 温度 🌡 \ufffd<');
});

test('a long name is not broken inside a character', () => {
  const name = `a${'🌡'.repeat(40)}`;
  const lines = wrap(name, 100, 12);
  expect(lines.join('')).toBe(name);
  for (const line of lines) expect(line).not.toMatch(FORBIDDEN);
});
