import { quote, TustinError } from '../../base/error.js';

export interface Token {
  /** `number`, `end`, or the plain spelling of a name or sign. */
  kind: string;
  text: string;
  /** Where it starts, from 0. */
  at: number;
  value?: number;
}

/** Every name and sign, as it is typed or pasted from a document. */
const SPELLINGS: Record<string, string[]> = {
  s: ['s', 'S'],
  pi: ['pi', 'PI', 'Pi', 'π'],
  sqrt: ['sqrt', '√'],
  '+': ['+'],
  '-': ['-', '−', '–'],
  '*': ['*', '·', '×', '⋅'],
  '/': ['/', '÷'],
  '^': ['^', '**'],
  '(': ['('],
  ')': [')'],
  '[': ['['],
  ']': [']'],
};
const KINDS = new Map(Object.entries(SPELLINGS).flatMap(([kind, texts]) => texts.map((text) => [text, kind])));

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';
const TOKEN = /(?<number>(?:\d+\.?\d*|\.\d+)(?:e[-+−]?\d+)?)|(?<raised>⁻?[⁰¹²³⁴-⁹]+)|[a-z_]+|\*\*|\S/giu;

/** "H(s) =" in front, as textbooks write it. */
const LABEL = /^\s*[a-z]\w*\s*\(s\)\s*=/i;

export function syntaxError(text: string, at: number, problem: string): TustinError {
  const place = at < text.length ? `at character ${at + 1}` : 'at its end';
  return new TustinError('BAD_EXPRESSION', 'expression', `expression ${quote(text)}, ${place}: ${problem}`);
}

export function tokenize(source: string): Token[] {
  const blanked = source.replace(LABEL, (label) => ' '.repeat(label.length));
  const tokens = [...blanked.matchAll(TOKEN)].flatMap(({ 0: text, index: at, groups }): Token[] => {
    if (groups?.number) {
      const value = Number(text.replace('−', '-'));
      const underflows = value === 0 && /^[^e]*[1-9]/i.test(text);
      if (underflows || !Number.isFinite(value)) throw syntaxError(source, at, `${quote(text)} is beyond float64.`);
      return [{ kind: 'number', text, at, value }];
    }
    if (groups?.raised) {
      const value = Number([...text].map((sign) => (sign === '⁻' ? '-' : SUPERSCRIPTS.indexOf(sign))).join(''));
      return [
        { kind: '^', text, at },
        { kind: 'number', text, at, value },
      ];
    }
    const kind = KINDS.get(text);
    if (kind) return [{ kind, text, at }];
    const help = text === ',' ? 'Write decimals with a point.' : 'Use numbers, s, pi, sqrt, + - * / ^ and brackets.';
    throw syntaxError(source, at, `${quote(text)} is not understood. ${help}`);
  });
  return [...tokens, { kind: 'end', text: '', at: source.length }];
}
