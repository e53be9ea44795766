import { withoutMarks } from '../analysis/inspect/finding.js';
import { type Channel, type Inspection, inspectTogether, type MarkedInspection } from '../analysis/inspect/inspect.js';
import type { Recording } from './recording.js';

export type InspectedChannel = Channel & MarkedInspection;
export type ChannelReport = { name: string } & Inspection;

export async function inspectRecording(recording: Recording): Promise<InspectedChannel[]> {
  const channels = await recording.excerpts();
  const inspections = inspectTogether(channels, { isAudio: !!recording.format.writer });
  return inspections.map((inspection, at) => ({ ...channels[at], ...inspection }));
}

export const reportOf = ({ name, summary, findings, recipe, effect }: InspectedChannel): ChannelReport => ({
  name,
  summary,
  findings: findings.map(withoutMarks),
  recipe,
  effect,
});
