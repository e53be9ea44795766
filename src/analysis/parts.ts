import type { AnalogBlueprint } from '../design/blueprint.js';
import { type Design, designParts, type Part, sectionsOf } from '../design/design.js';

/** The filters of a design with their workings. They are worked out again, so that a design can stay plain data. */
export function partsOf(design: Design): Part[] {
  // The sections are the design's own, so that what is measured is what would run.
  const sos = sectionsOf(design);
  return designParts(design.spec, design.sampleRate).map((part) => ({ ...part, sos: sos.splice(0, part.sos.length) }));
}

export function analogOf({ blueprint }: Part): AnalogBlueprint | undefined {
  return 'analog' in blueprint ? blueprint : undefined;
}

/** The frequency of H(s) that stands for a digital one (in rad/sample) if there were no warping. */
export function unwarpedOmega({ constant, match }: AnalogBlueprint, angle: number): number {
  return angle * (match ? match.analog / match.digital : constant / 2);
}
