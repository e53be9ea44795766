// Findings as lines of text, and a suggestion as flags.
import type { NotchSpec, SmoothSpec } from '../../design/spec.js';
import type { Recipe } from '../../sensors/recipe.js';
import { some } from '../details.js';
import type { ChannelReport } from './channels.js';

/** The flags for what `inspect` can suggest, but for the sample rate. None, if it does nothing. */
export function flagsOf({ filter, spikes, ignore, wrap }: Recipe): string[] {
  const filters = [filter].flat() as (NotchSpec | SmoothSpec)[];
  return [
    ...(ignore ? [`--ignore=${ignore.join()}`] : []),
    ...(spikes ? [spikes === true ? '--spikes' : `--spikes=${spikes.jump}`] : []),
    ...(wrap ? [`--wrap=${[wrap].flat().join()}`] : []),
    ...filters.flatMap((one) =>
      one.type === 'notch'
        ? ['--notch', String(one.frequency), '--q', String(one.q)]
        : ['--smooth', String(one.time).replace(' ', '')],
    ),
  ];
}

/**
 * Channels of which the same is to be said stand together.
 *
 * @param verb Introduces the flags of each channel's recipe. Without it they are left out.
 */
export function describeChannels(channels: readonly ChannelReport[], verb?: string): string[] {
  const namesByText = new Map<string, string[]>();
  for (const { name, summary, findings, recipe } of channels) {
    const flags = flagsOf(recipe).join(' ');
    const text = [summary, ...findings.map((one) => one.text), ...(verb && flags ? [`${verb}: ${flags}`] : [])].join(
      '\n',
    );
    namesByText.set(text, [...(namesByText.get(text) ?? []), name]);
  }
  return [...namesByText].flatMap(([text, names]) =>
    text.split('\n').map((line, at) => (at === 0 ? `  ${some(names)}: ${line}` : `    ${line}`)),
  );
}
