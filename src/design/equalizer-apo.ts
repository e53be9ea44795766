// The text that Equalizer APO reads, and that AutoEq and Room EQ Wizard write.
import { invalid, quote, TustinError } from '../base/error.js';
import { readFilter, readPreamp, Unusable } from './equalizer-apo-filter.js';
import { checkSpec } from './read-spec.js';
import type { FilterSpec } from './spec.js';

/** A filter that a `Channel:` line gives to some speakers only. */
export class SpeakerFilter {
  constructor(
    readonly spec: FilterSpec,
    /** Their names, such as L, or their numbers from 1. */
    readonly speakers: readonly string[],
  ) {}
}

/** Room EQ Wizard heads its export with these, and Equalizer APO passes over them. */
const HEADINGS = /^(dated|notes|equali[sz]er)$/;

export const isEqualizerApo = (text: string): boolean =>
  /^[^\S\r\n]*(preamp|filter[^\S\r\n]{0,9}\d*|graphiceq)[^\S\r\n]*:[^\S\r\n]*[-+−.\w]/im.test(text) &&
  !/^\s*[[{/]/.test(text);

/** Some languages set off thousands with a space that does not break. */
const SPACE_IN_NUMBER = /(?<=\d)[\u00a0\u202f](?=\d)/g;

/** @returns The line's filters; or for a `Channel:` line, the speakers that the next ones are for. */
function readLine(line: string): FilterSpec[] | { speakers: string[] } {
  const text = line
    .replace(/#.*/, '')
    .replace(SPACE_IN_NUMBER, '')
    .replace(/\s+/g, ' ')
    .replaceAll('−', '-')
    .trim()
    .toLowerCase();
  const [, command, argument] = /^([^:]*?) ?: ?(.*)$/.exec(text) ?? [];
  if (command === undefined) {
    if (/^(preamp|filter ?\d*) (on\b|[-+\d])|^channel( (\d+|[lrc]|[rs][lrc]|lfe|sub|all))+$/.test(text))
      throw new Unusable('the colon is missing');
    return [];
  }
  if (/^filter ?\d*$/.test(command)) return readFilter(argument);
  if (command === 'preamp') return [readPreamp(argument)];
  if (command === 'channel') {
    const speakers = argument.toUpperCase().match(/[^ ,;]+/g);
    if (!speakers) throw new Unusable('Channel takes speakers such as L and R, their numbers, or all');
    return { speakers };
  }
  // As pasted from a forum's list or a terminal. To pass over it would lose a filter without a word.
  const isFilter = /(filter ?\d*|preamp)\W*$/.test(command) && /^\W*(on\b|[\d.,]+ ?db)/.test(argument);
  if (isFilter || /^\W*channel\W*$/.test(command))
    throw new Unusable(`${quote(line.split(':')[0].trim())} has other characters beside its Filter, Preamp or Channel`);
  // A heading such as "Jan 5 10:30:12" has a colon too, but a command is one word.
  if (HEADINGS.test(command) || !/^[a-z]+$/.test(command) || (command === 'device' && argument === 'all')) return [];
  const cure =
    command === 'graphiceq'
      ? 'Use the parametric version of the file'
      : 'Only Preamp, Filter and Channel can. If the sound does not depend on it, put a # before it';
  throw new Unusable(`${quote(line.split(':')[0].trim())} cannot be honoured. ${cure}`);
}

/** @param takesSpeakers Whether filters may be for some speakers only. */
export function readEqualizer(text: string, takesSpeakers: boolean): (FilterSpec | SpeakerFilter)[] {
  let speakers = ['ALL'];
  return text.split(/\r\n?|\n/).flatMap((line, at): (FilterSpec | SpeakerFilter)[] => {
    try {
      const content = readLine(line);
      if (Array.isArray(content)) {
        content.forEach(checkSpec);
        return speakers.includes('ALL') ? content : content.map((spec) => new SpeakerFilter(spec, speakers));
      }
      speakers = content.speakers;
      if (takesSpeakers || speakers.includes('ALL')) return [];
      const cure = "Give the file to tustin filter, or keep only one speaker's lines in a copy of it";
      throw new Unusable(`Channel gives speakers filters of their own, and here one chain is needed. ${cure}`);
    } catch (error) {
      if (!(error instanceof Unusable || error instanceof TustinError)) throw error;
      throw new TustinError('INVALID_VALUE', 'spec', `Line ${at + 1}: ${error.message.replace(/\.?$/, '.')}`);
    }
  });
}

/** The chain that an Equalizer APO configuration describes. It must be the same for all speakers. */
export function readEqualizerApo(text: string): FilterSpec[] {
  if (typeof text !== 'string' || !isEqualizerApo(text))
    throw invalid('text', text, 'text with a Preamp or Filter line');
  return readEqualizer(text, false) as FilterSpec[];
}
