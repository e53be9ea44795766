import { type Command, Option } from 'commander';
import { count } from '../base/text.js';
import { createFilter } from '../cascade/filter.js';
import { design } from '../design/design.js';
import type { Spec } from '../design/spec.js';
import { openFileSink } from '../formats/sink.js';
import { openSource } from '../formats/source.js';
import { WAV_ENCODINGS, type WavEncoding } from '../formats/wav/encodings.js';
import { carryOver } from '../formats/wav/metadata.js';
import { readWav } from '../formats/wav/reader.js';
import { WavWriter } from '../formats/wav/writer.js';
import { describeFailure, tell, UsageError } from './failure.js';
import { addFilterFlags, NO_FILTER } from './filter-flags.js';

interface FilterFlags {
  output: string;
  encoding?: WavEncoding;
  force?: boolean;
}

async function filterWav(input: string, spec: Spec, flags: FilterFlags): Promise<void> {
  const source = await openSource(input);
  try {
    const reader = await readWav(source);
    const { channels, sampleRate } = reader.format;
    const filter = createFilter(design(spec, { sampleRate }), { channels });
    const format = { ...reader.format, encoding: flags.encoding ?? reader.format.encoding };
    const { metadata } = carryOver(reader.metadata, format, 1);
    const sink = await openFileSink(flags.output, { overwrite: !!flags.force });
    const writer = await WavWriter.open(sink, format, { frames: reader.frames, metadata });
    try {
      for await (const samples of reader.samples(Math.ceil(2 ** 17 / channels))) {
        await writer.write(filter.process(samples, samples));
      }
      await writer.finish();
    } catch (error) {
      await writer.abort();
      throw error;
    }
    const { clipped } = writer.encoder.levels;
    for (const warning of reader.warnings) tell(`warning: ${input}: ${warning}`);
    if (clipped > 0) tell(`warning: ${input}: ${count(clipped, 'sample')} clipped.`);
  } finally {
    await source.close();
  }
}

export function addFilterCommand(program: Command): void {
  const command = program.command('filter').description('filter a WAV file').argument('<input>');
  const specOfFlags = addFilterFlags(command);
  command
    .requiredOption('-o, --output <path>', 'the file to write')
    .addOption(new Option('--encoding <name>', "of the output (default: the input's)").choices(WAV_ENCODINGS))
    .option('-f, --force', 'replace an existing output')
    .action(async (input: string, flags: FilterFlags) => {
      const spec = specOfFlags();
      if (spec === undefined) throw new UsageError(NO_FILTER);
      await filterWav(input, spec, flags).catch((error) => {
        tell(`error: ${describeFailure(error, input)}`);
        process.exitCode = 1;
      });
    });
}
