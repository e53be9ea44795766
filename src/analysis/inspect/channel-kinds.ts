// Which channels of a file measure the same kind of thing, going by their names.
import { wordsOf } from '../../base/text.js';

const UNIT = /[([]([^()[\]]*[^\d()[\]][^()[\]]*)[)\]]\s*$/;

/** A place on the scalp in the 10-20 system, such as Fp1 or Cz. */
const ELECTRODE = /^(?:eeg\W*)?(fp|af|f[ct]?|cp?|tp?|po?|o)(?:\d\d?|z)\b/i;

/** A name without its number, its axis or its side: "EXG Channel 3", "accX" and "gy" lose their ends. */
const stemOf = (name: string): string =>
  wordsOf(name.replace(/\d+/g, ' '))
    .replace(/\b(a|g|m|acc|accel|gyr|gyro|mag)?[xyz]\b|\b(left|right)\b/g, '$1')
    .replace(/\s+/g, '');

/** For each name, a key that it shares with those of its kind: they have one unit, or one stem. */
export function kindsOf(names: readonly string[]): string[] {
  const places = names.map((name) => ELECTRODE.exec(name)?.[1].toLowerCase());
  // T1 and P1 alone are more likely a temperature and a pressure.
  const isEeg = new Set(places.filter(Boolean)).size >= 3;
  return names.map((name, at) => {
    const unit = UNIT.exec(name)?.[1];
    if (unit) return `unit ${unit}`;
    return isEeg && places[at] ? 'electrode' : `stem ${stemOf(name)}`;
  });
}
