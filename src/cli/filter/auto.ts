import type { ByteSource } from '../../formats/source.js';
import { audioChannels, inspectChannels, reportOf } from '../inspect/channels.js';
import { readAudio } from '../recording.js';
import { filterAudio } from './audio.js';
import type { Details } from '../details.js';
import type { Job } from './job.js';

/** --auto, on audio. */
export async function filterHum(source: ByteSource, job: Job, warnings: string[]): Promise<Details> {
  const audio = await readAudio(source, job.flags);
  const channels = inspectChannels(await audioChannels(audio), true);
  const { filter } = channels[0].recipe;
  const details = await filterAudio(source, { ...job, recipe: { ...job.recipe, filter } }, warnings);
  return { ...details, inspected: channels.map(reportOf) };
}
