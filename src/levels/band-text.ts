const HERTZ = '(?:[km]|kilo|milli|mega)? ?h(?:ert)?z';
// A k that stands apart is a unit only if no name follows, since a name may be "K complex".
const EDGE = String.raw`([\d.]+)( ?${HERTZ}|k| k(?= ?(?:[-–—] ?\d|to |$)))?`;
const BAND = new RegExp(`^${EDGE} ?(?:[-–—]|to) ?${EDGE}(?: (.+))?$`, 'i');

/** The power of ten that a unit stands for. "mhz" could be milli or mega, so it has none. */
function exponentOf(unit: string): number {
  if (/^k/i.test(unit)) return 3;
  if (/^(milli|m ?H)/.test(unit)) return -3;
  if (/^([Mm]ega|M ?H)/.test(unit)) return 6;
  return /^h/i.test(unit) ? 0 : NaN;
}

function bandOfText(text: string): unknown {
  const match = BAND.exec(text);
  if (!match) return text;
  const [, low, lowUnit, high, highUnit, name] = match;
  // As decimal text, since 1.1 × 1000 is not exactly 1100.
  const hz = (amount: string, unit = 'Hz'): number => Number(`${amount}e${exponentOf(unit.trim())}`);
  // In "1-4 kHz" the unit is that of both edges, but not in "500-2 kHz", which would fall. In "10-20k" the k is part of
  // one number.
  const isShared = !/^k$/i.test(highUnit) && Number(low) < Number(high);
  const edges = [hz(low, lowUnit ?? (isShared ? highUnit : undefined)), hz(high, highUnit)];
  return edges.some(Number.isNaN) ? text : [...edges, ...(name ? [name] : [])];
}

/** Bands as people type them: `third`, or `8-13 alpha, 13-30, 1-4 kHz`. What is neither is left for the meter to refuse. */
export function bandsOfText(text: string): unknown {
  if (!/\d/.test(text)) return text.trim().toLowerCase();
  return text.split(/[,;]/).map((band) => bandOfText(band.trim().replace(/\s+/g, ' ')));
}

/** `rms`; or with a comma a list, such as `rms, crest`. */
export function measureOfText(text: string): unknown {
  const names = text.split(',').map((name) => name.trim().toLowerCase());
  return names.length === 1 ? names[0] : names.filter((name) => name !== '');
}
