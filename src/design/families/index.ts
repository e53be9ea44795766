import type { FamilyName } from '../spec.js';
import { bessel } from './bessel.js';
import { butterworth } from './butterworth.js';
import { chebyshev1 } from './chebyshev1.js';
import { chebyshev2 } from './chebyshev2.js';
import { elliptic } from './elliptic.js';
import type { Family } from './family.js';
import { linkwitzRiley } from './linkwitz-riley.js';

export const FAMILIES: Record<FamilyName, Family> = {
  butterworth,
  chebyshev1,
  chebyshev2,
  elliptic,
  bessel,
  'linkwitz-riley': linkwitzRiley,
};

export const FAMILY_NAMES = Object.keys(FAMILIES) as FamilyName[];
