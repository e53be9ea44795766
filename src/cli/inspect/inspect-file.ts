import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mends } from '../../analysis/inspect/inspect.js';
import { Log } from '../../formats/logs/log.js';
import { partPath } from '../../formats/sink.js';
import type { ByteSource } from '../../formats/source.js';
import { describeFile, type Details, detailsOfLog } from '../details.js';
import { describeFailure, plain, tell, UsageError } from '../failure.js';
import { isFolder } from '../filter/inputs.js';
import { checkInputFlags, type InputFlags, logOptionsOfFlags } from '../input-flags.js';
import { isAudio, readAudio, withRewinding, withSource } from '../recording.js';
import { writeTextFile } from '../write-file.js';
import { audioChannels, inspectChannels, type InspectedChannel, logChannels, reportOf } from './channels.js';
import { drawInspection } from './picture.js';
import { describeChannels, flagsOf } from './report.js';
import { pathWords, quoted } from './shell.js';

export interface InspectFlags extends InputFlags {
  json?: boolean;
  plot?: string;
  force?: boolean;
}

interface Inspected {
  details: Details;
  warnings: readonly string[];
  channels: InspectedChannel[];
  /** The flags of `tustin filter` that mend it. */
  cure: string[];
}

async function inspectAudio(source: ByteSource, flags: InspectFlags): Promise<Inspected> {
  const audio = await readAudio(source, flags);
  const { sampleRate, channels: count, encoding } = audio.format;
  const channels = inspectChannels(await audioChannels(audio), true);
  const details: Details = {
    kind: flags.raw ? 'raw' : 'wav',
    sampleRate,
    channels: count,
    frames: audio.frames!,
    encoding,
  };
  return { details, warnings: audio.warnings, channels, cure: flagsOf(channels[0].recipe) };
}

async function inspectLog(source: ByteSource, flags: InspectFlags): Promise<Inspected> {
  const log = await Log.open(source, logOptionsOfFlags(flags));
  const channels = inspectChannels(await logChannels(log), false);
  const [first, ...others] = channels.map(({ recipe }) => flagsOf(recipe));
  // Flags hold for every column, at the log's own timing.
  const flagsWillDo =
    others.every((own) => own.join() === first.join()) &&
    channels.every(({ recipe, sampleRate }) => recipe.sampleRate === sampleRate);
  return { details: detailsOfLog(log), warnings: log.warnings, channels, cure: flagsWillDo ? first : ['--auto'] };
}

function print(input: string, { details, warnings, channels }: Inspected, command: string | null): void {
  for (const warning of warnings) tell(`warning: ${input}: ${warning}`);
  const differ = details.kind === 'log' && channels.length > 1 && channels.some(({ recipe }) => mends(recipe));
  const lines = [`${input}: ${describeFile(details)}`, ...describeChannels(channels, differ ? 'Suggested' : undefined)];
  const advice = command ? `To mend it:\n  ${command}` : 'No filter is suggested.';
  process.stdout.write(`${lines.map(plain).join('\n')}\n${advice}\n`);
}

/** @param layout The flags that told how to read the input, which the suggested command needs too. */
export async function inspectFile(input: string, flags: InspectFlags, layout: readonly string[]): Promise<void> {
  const { plot, json, force = false } = flags;
  checkInputFlags(flags);
  if (plot && !/\.svg$/i.test(plot)) throw new UsageError('--plot draws SVG, so its file must end in .svg.');
  if (isFolder(input))
    throw new UsageError(`${input} is a folder. For all of its files, use tustin filter with --auto and --dry-run.`);

  const inspected = await withSource(input, (source) =>
    withRewinding(source, partPath(join(tmpdir(), 'tustin')), async (file) =>
      ((await isAudio(file, input, flags)) ? inspectAudio : inspectLog)(file, flags),
    ),
  ).catch((error: unknown) => {
    throw new Error(describeFailure(error, input));
  });
  const { details, warnings, channels, cure } = inspected;
  const paths = pathWords(input, { log: '.csv', wav: '.wav', raw: '.raw' }[details.kind]);
  const command = cure.length > 0 ? ['tustin', 'filter', ...paths, ...layout, ...cure].map(quoted).join(' ') : null;
  if (plot) await writeTextFile(plot, drawInspection(input, channels), force);
  if (!json) return print(input, inspected, command);
  const report = { input, ...details, warnings, inspected: channels.map(reportOf), command };
  process.stdout.write(`${JSON.stringify(report, null, 2)}\n`);
}
