// What the runtime tells the editor about a node's latest readings.

import type { SeenField } from '../../src/sensors/seen-fields.js';

export const recentPath = (id: string): string => `tustin-filter/${id}/recent`;

export interface Source {
  /** The running node, of which there are several if it is in a subflow. */
  node: string;
  topic: string;
  field: string;
}

export interface Recent {
  sources: Source[];
  /** Absent if no object has come. */
  fields?: SeenField[];
  /** The one that was asked for, or else the first. Null stands for NaN. */
  track?: { source: Source; values: (number | null)[]; timesMs?: number[]; sampleRate?: number };
}
