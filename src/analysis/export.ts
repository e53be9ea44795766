import { invalid, TustinError } from '../base/error.js';
import { checkChoice, Fields } from '../base/fields.js';
import { type Design, sectionsOf } from '../design/design.js';
import type { Section } from '../design/section.js';
import { partsOf } from './parts.js';
import { singlePrecisionError, singlePrecisionFault } from './single-precision.js';

/** What a format writes: the sections, and comment lines that say what they are. */
type Writer = (sos: readonly Section[], about: string[], design: Design, name: string) => string[];

/** JavaScript prints the shortest digits that read back as the same float64, and so does every target here. */
const numbers = (values: readonly number[]): string => values.join(', ');
const comment = (mark: string, lines: string[]): string[] => lines.map((line) => `${mark} ${line}`);

const floatLiteral = (value: number): string => `${Math.fround(value).toExponential(8)}f`;

function checkCmsis(sos: readonly Section[]): void {
  const fault = singlePrecisionFault(sos);
  if (!fault) return;
  const problem = `Rounded to the float32 of format "cmsis", ${fault}.`;
  throw new TustinError('PRECISION', 'format', `${problem} Use "cmsis-f64", or a lower sample rate.`);
}

/** What single precision would do to a design, for the formats that may be run in it. */
export function exportWarnings(design: Design, format: ExportFormat): string[] {
  if (format !== 'c' && format !== 'cmsis') return [];
  const sos = sectionsOf(design);
  const effect = singlePrecisionFault(sos) ?? singlePrecisionError(sos);
  if (!effect) return [];
  const cure =
    format === 'cmsis'
      ? 'Use "cmsis-f64", or a lower sample rate.'
      : 'Keep it in 64-bit double, or lower the sample rate. On an 8-bit Arduino, double is float32 too.';
  return [`float32 would miss this design: ${effect}. ${cure}`];
}

const cLiteral = (value: number): string => (Math.abs(value) < 2 ** 31 ? String(value) : value.toExponential());

/** The function is in transposed direct form II, as `singlePrecisionError` assumes. It compiles as C and as C++. */
const c: Writer = (sos, about, _, name) => {
  const [sections, table] = [`${name.toUpperCase()}_SECTIONS`, `${name}_sos`];
  return [
    ...comment('//', [...about, 'Each row is b0, b1, b2, a0, a1, a2: y = b0*x + b1*x1 + b2*x2 - a1*y1 - a2*y2.']),
    `#define ${sections} ${sos.length}`,
    `static const double ${table}[${sections}][6] = {`,
    ...sos.map((section) => `  {${section.map(cLiteral).join(', ')}},`),
    '};',
    '',
    '// Keep one state for each channel. It starts as all zeros:',
    `//   static ${table}_state state;`,
    `//   double output = ${table}_next(&state, input);`,
    'typedef struct {',
    `  double z[${sections}][2];`,
    `} ${table}_state;`,
    '',
    `static inline double ${table}_next(${table}_state *state, double x) {`,
    '  int k;',
    `  for (k = 0; k < ${sections}; k++) {`,
    `    const double *c = ${table}[k];`,
    '    double *z = state->z[k];',
    '    const double y = c[0] * x + z[0];',
    '    z[0] = c[1] * x - c[4] * y + z[1];',
    '    z[1] = c[2] * x - c[5] * y;',
    '    x = y;',
    '  }',
    '  return x;',
    '}',
  ];
};

function cmsis(bits: 32 | 64): Writer {
  const literal = bits === 32 ? floatLiteral : String;
  return (sos, about) => [
    ...comment('//', [...about, 'Each row is b0, b1, b2, -a1, -a2: CMSIS-DSP adds the feedback terms.']),
    '#include "arm_math.h"',
    '',
    `#define FILTER_STAGES ${sos.length}`,
    `static const float${bits}_t filter_coefficients[5 * FILTER_STAGES] = {`,
    ...sos.map(([b0, b1, b2, , a1, a2]) => `  ${[b0, b1, b2, 0 - a1, 0 - a2].map(literal).join(', ')},`),
    '};',
    `static float${bits}_t filter_state[2 * FILTER_STAGES];`,
    `static arm_biquad_cascade_df2T_instance_f${bits} filter;`,
    '',
    `// arm_biquad_cascade_df2T_init_f${bits}(&filter, FILTER_STAGES, filter_coefficients, filter_state);`,
    `// arm_biquad_cascade_df2T_f${bits}(&filter, input, output, length);`,
  ];
}

/** A context runs at its device's rate unless it is told otherwise, which would move every frequency. */
const rateGuard = (rate: number): string[] => [
  `  if (context.sampleRate !== ${Math.fround(rate)}) {`,
  `    throw new Error('This filter is for ${rate} Hz, not ' + context.sampleRate + ' Hz. Use new AudioContext({ sampleRate: ${rate} }).');`,
  '  }',
];

const WRITERS = {
  json: (sos, _, { spec, sampleRate, order, stability }) => [
    '{',
    ...Object.entries({ spec, sampleRate, order, stability })
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => `  "${key}": ${JSON.stringify(value)},`),
    '  "sos": [',
    sos.map((section) => `    [${numbers(section)}]`).join(',\n'),
    '  ]',
    '}',
  ],
  scipy: (sos, about) => [
    ...comment('#', about),
    'import numpy as np',
    '',
    'sos = np.array([',
    ...sos.map((section) => `    [${numbers(section)}],`),
    '], dtype=float)',
    '# y = scipy.signal.sosfilt(sos, x)',
  ],
  matlab: (sos, about) => [
    ...comment('%', about),
    'sos = [',
    ...sos.map((section) => `  ${numbers(section)};`),
    '];',
    '% y = sosfilt(sos, x);',
  ],
  c,
  cmsis: cmsis(32),
  'cmsis-f64': cmsis(64),
  // No comments, so that it can be used as: sox in.wav out.wav $(tustin design … --format sox)
  sox: (sos) => [sos.map((section) => `biquad ${section.join(' ')}`).join(' ')],
  webaudio: (sos, about, { sampleRate }) => [
    ...comment('//', about),
    'function createFilterChain(context) {',
    ...(sampleRate === undefined ? [] : rateGuard(sampleRate)),
    '  const nodes = [',
    ...sos.map((section) => `    [[${numbers(section.slice(0, 3))}], [${numbers(section.slice(3))}]],`),
    '  ].map(([feedforward, feedback]) => context.createIIRFilter(feedforward, feedback));',
    '  nodes.reduce((previous, node) => previous.connect(node));',
    '  return { input: nodes[0], output: nodes[nodes.length - 1] };',
    '}',
  ],
} satisfies Record<string, Writer>;

export type ExportFormat = keyof typeof WRITERS;
export const EXPORT_FORMATS = Object.keys(WRITERS) as ExportFormat[];

export interface ExportOptions {
  /** For `c`: what the names in the code start with, so that one program can hold several filters. Default `filter`. */
  name?: string;
}

function readName(options: ExportOptions, format: ExportFormat): string {
  const fields = new Fields(options, 'the options of exportDesign', ['name']);
  if (format !== 'c') fields.forbid(['name'], 'is only for the format "c".');
  const name = fields.text('name', 'filter');
  if (/^[a-z]\w*$/i.test(name)) return name;
  throw invalid('name', name, 'a name in C: a letter from a to z, and then letters, digits or _');
}

/** A design's sections as text for another tool. */
export function exportDesign(design: Design, format: ExportFormat, options: ExportOptions = {}): string {
  const write: Writer = WRITERS[checkChoice('format', format, EXPORT_FORMATS)];
  const [sos, name] = [sectionsOf(design), readName(options, format)];
  if (format === 'cmsis') checkCmsis(sos);
  const about = [
    ...partsOf(design).map(({ blueprint }) => blueprint.title),
    ...(design.sampleRate === undefined ? [] : [`For a sample rate of ${design.sampleRate} Hz.`]),
    ...exportWarnings(design, format).map((text) => `Warning: ${text}`),
  ];
  return `${write(sos, about, design, name).join('\n')}\n`;
}
