// How the XML in a WAV file's chunks changes with filtering. The text is edited in place and not parsed, so that all
// else stays as its writer left it, even where that is not well-formed. Every repeat in a pattern has a bound or stops at
// the next tag, so the time is linear in the chunk's length.
import { ENCODINGS } from '../encodings.js';
import type { WavFormat } from './format-chunk.js';

/**
 * @param factor By how much the sample rate is lowered.
 * @param format That of the output.
 */
export type XmlEdit = (xml: string, factor: number, format: WavFormat) => string;

const NAMESPACE = String.raw`(?:[\w.-]{1,40}:)?`;

/** Matches the whole number that is an element's content. */
const numberElement = (name: string): RegExp =>
  new RegExp(String.raw`(<${NAMESPACE}${name}(?:\s[^<>]*)?>\s*)(\d{1,20})(?=\s*<)`, 'g');

/** Matches the whole number that is an attribute's value. */
const numberAttribute = (name: string): RegExp => new RegExp(String.raw`(\s${name}\s*=\s*["'])(\d{1,20})(?=["'])`, 'g');

/** Matches an element of one of these names, with its content and the indentation before it. */
function wholeElement(names: string[]): RegExp {
  const tag = `${NAMESPACE}(?:${names.join('|')})`;
  const content = String.raw`[^<]*(?:<(?!/?${tag}[\s/>])[^<]*){0,9999}`;
  return new RegExp(String.raw`\s{0,99}<(${tag})(?:\s[^<>]*)?(?<!/)>${content}</\1\s*>`, 'g');
}

/** Changes each number that `pattern`, a `numberElement` or a `numberAttribute`, finds. */
const changeNumbers = (xml: string, pattern: RegExp, change: (old: bigint) => bigint | number): string =>
  xml.replace(pattern, (_, before: string, old: string) => `${before}${change(BigInt(old))}`);

const bitsOf = ({ encoding }: WavFormat): number => 8 * ENCODINGS[encoding].bytes;

/** A recorder may state a rate that is pulled up or down from the header's, so each of these is divided on its own. */
const IXML_RATES_AND_LENGTHS = numberElement(
  '(?:FILE_SAMPLE_RATE|TIMESTAMP_SAMPLE_RATE|SYNC_POINT_EVENT_DURATION|PRE_RECORD_SAMPLECOUNT)',
);

/** Counts of frames that iXML splits into two elements of 32 bits. The high one may be left out. */
const IXML_POSITIONS = [
  ['TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO', 'TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI'],
  ['BWF_TIME_REFERENCE_LOW', 'BWF_TIME_REFERENCE_HIGH'],
  ['SYNC_POINT_LOW', 'SYNC_POINT_HIGH'],
].map((names) => names.map(numberElement));

/** Measurements outside iXML's LOUDNESS element: its copy of those in bext, and those of the ASWG extension for games. */
const IXML_MEASUREMENTS = wholeElement([
  'BWF_(?:LOUDNESS_VALUE|LOUDNESS_RANGE|MAX_TRUE_PEAK_LEVEL|MAX_MOMENTARY_LOUDNESS|MAX_SHORT_TERM_LOUDNESS)',
  'loudness|loudnessRange|maxPeak|rmsPower|papr|specDensity|zeroCrossRate',
]);

function lowerPositions(xml: string, factor: number): string {
  return IXML_POSITIONS.reduce((text, elements) => {
    const [low, high] = elements.map((element) => BigInt([...text.matchAll(element)][0]?.[2] ?? 0));
    const frames = ((high << 32n) + low) / BigInt(factor);
    const halves = [BigInt.asUintN(32, frames), frames >> 32n];
    return elements.reduce((result, element, at) => changeNumbers(result, element, () => halves[at]), text);
  }, xml);
}

export const editIxml: XmlEdit = (given, factor, format) => {
  const unmeasured = given.replace(wholeElement(['LOUDNESS']), '').replace(IXML_MEASUREMENTS, '');
  const xml = changeNumbers(unmeasured, numberElement('AUDIO_BIT_DEPTH'), () => bitsOf(format));
  if (factor === 1) return xml;
  return changeNumbers(xml, IXML_RATES_AND_LENGTHS, (old) => old / BigInt(factor))
    .split(/(?=<SYNC_POINT>)/)
    .map((part) => lowerPositions(part, factor))
    .join('');
};

/**
 * EBU Core, and within it the Audio Definition Model of ITU-R BS.2076. The model's times need no change: they are in
 * seconds, or in fractions such as `00:00:01.24000S48000` that bring their own denominator.
 */
export const editAxml: XmlEdit = (xml, _, format) => {
  const [bits, { sampleRate, channels }] = [bitsOf(format), format];
  const setAll = (text: string, find: (name: string) => RegExp, values: Record<string, number>): string =>
    Object.entries(values).reduce((result, [name, value]) => changeNumbers(result, find(name), () => value), text);
  const bitRate = sampleRate * bits * channels;
  return xml
    .replace(wholeElement(['loudnessMetadata']), '')
    .replace(new RegExp(String.raw`<${NAMESPACE}audioTrackUID\s[^<>]*`, 'g'), (tag) =>
      setAll(tag, numberAttribute, { sampleRate, bitDepth: bits }),
    )
    .replace(wholeElement(['audioFormat']), (element) =>
      setAll(element, numberElement, { samplingRate: sampleRate, sampleSize: bits, bitRate, bitRateMax: bitRate }),
    );
};

/** XMP writes a property as an element or as an attribute. Its markers state their own rate, and need no change. */
export const editXmp: XmlEdit = (xml, factor) =>
  ['xmpDM:audioSampleRate', 'bext:timeReference']
    .flatMap((name) => [numberElement(name), numberAttribute(name)])
    .reduce((text, pattern) => changeNumbers(text, pattern, (old) => old / BigInt(factor)), xml);
