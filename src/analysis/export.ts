import { TustinError } from '../base/error.js';
import { checkChoice } from '../base/fields.js';
import { rounded } from '../base/text.js';
import { type Design, sectionsOf } from '../design/design.js';
import { denominatorOf, ratioOf, type Section, stabilityOf, telltaleFrequencies } from '../design/section.js';
import { largest } from '../math/numbers.js';
import { partsOf } from './parts.js';
import { gainDbAt } from './response.js';

/** What a format writes: the sections, and comment lines that say what they are. */
type Writer = (sos: readonly Section[], about: string[], design: Design) => string[];

/** JavaScript prints the shortest digits that read back as the same float64, and so does every target here. */
const numbers = (values: readonly number[]): string => values.join(', ');
const comment = (mark: string, lines: string[]): string[] => lines.map((line) => `${mark} ${line}`);

const floatLiteral = (value: number): string => `${Math.fround(value).toExponential(8)}f`;

/** For each section, on which sides of the stability triangle it stands. An integrator has to stay exactly on its side. */
const standing = (sos: readonly Section[]): string =>
  String(sos.map(denominatorOf).map(({ atDc, atNyquist, skew }) => [atDc, atNyquist, skew].map(Math.sign)));

/** Refuses or flags a design that single precision would spoil. */
function singlePrecisionNote(sos: readonly Section[]): string[] {
  const single = sos.map((section) => section.map(Math.fround));
  const refuse = (effect: string): never => {
    const problem = `Rounded to the float32 of format "cmsis", ${effect}.`;
    throw new TustinError('PRECISION', 'format', `${problem} Use "cmsis-f64", or a lower sample rate.`);
  };
  if (!single.every((section) => section.every(Number.isFinite) && section.slice(0, 3).some(Boolean)))
    refuse('a coefficient is out of range');
  if (stabilityOf(sos) !== 'unstable' && standing(single) !== standing(sos)) {
    const isLeaky = stabilityOf(sos) === 'marginal' && stabilityOf(single) !== 'unstable';
    refuse(
      isLeaky
        ? 'a pole leaves its place on the unit circle, so that an integrator would leak'
        : 'this filter is no longer stable',
    );
  }
  // An integrator's gain at DC is endless either way, and shows only beside it.
  const angles = [...telltaleFrequencies(sos), ...(stabilityOf(sos) === 'marginal' ? [1e-6, 1e-4, 1e-2] : [])];
  const [exact, rough] = [sos, single].map((rows) => angles.map((angle) => gainDbAt(rows.map(ratioOf), angle)));
  const floorDb = largest(exact.filter(Number.isFinite)) - 60;
  const worstDb = largest(exact.flatMap((db, at) => (db > floorDb && db < Infinity ? [Math.abs(rough[at] - db)] : [])));
  return worstDb > 0.01
    ? [`Warning: float32 moves the gain by up to ${rounded(worstDb, 2)} dB. "cmsis-f64" does not.`]
    : [];
}

function cmsis(bits: 32 | 64): Writer {
  const literal = bits === 32 ? floatLiteral : String;
  return (sos, about) => [
    ...comment('//', [...about, 'Each row is b0, b1, b2, -a1, -a2: CMSIS-DSP adds the feedback terms.']),
    ...comment('//', bits === 32 ? singlePrecisionNote(sos) : []),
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
  c: (sos, about) => [
    ...comment('//', [...about, 'Each row is b0, b1, b2, a0, a1, a2: y = b0*x + b1*x1 + b2*x2 - a1*y1 - a2*y2.']),
    `#define FILTER_SECTIONS ${sos.length}`,
    'static const double filter_sos[FILTER_SECTIONS][6] = {',
    ...sos.map(
      (section) =>
        `  {${section.map((value) => (Math.abs(value) < 2 ** 31 ? value : value.toExponential())).join(', ')}},`,
    ),
    '};',
  ],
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

/** A design's sections as text for another tool. */
export function exportDesign(design: Design, format: ExportFormat): string {
  const write: Writer = WRITERS[checkChoice('format', format, EXPORT_FORMATS)];
  const about = [
    ...partsOf(design).map(({ blueprint }) => blueprint.title),
    ...(design.sampleRate === undefined ? [] : [`For a sample rate of ${design.sampleRate} Hz.`]),
  ];
  return `${write(sectionsOf(design), about, design).join('\n')}\n`;
}
