// The input for `fields`, which holds names with commas between them, or the JSON of a list with objects in it.
import { isRecord } from '../../../src/base/fields.js';
import type { FieldRecipe } from '../../../src/sensors/recipe.js';
import { faultIn, inputFor } from '../../common/editor.js';
import { readFields } from '../settings.js';

type Entry = string | FieldRecipe;

export function showFields(fields: unknown): void {
  if (!Array.isArray(fields)) return;
  inputFor('fields').value = fields.some(isRecord) ? JSON.stringify(fields) : fields.join(', ');
}

function entriesShown(): Entry[] {
  let entries: unknown = [];
  faultIn(() => (entries = readFields('fields', inputFor('fields').value)));
  return (typeof entries === 'string' ? entries.split(',').map((name) => name.trim()) : (entries as Entry[])).filter(
    Boolean,
  );
}

const fieldOf = (entry: Entry): string | undefined => (typeof entry === 'string' ? entry : entry.field);

const namesShown = (): string[] => [...new Set(entriesShown().flatMap((entry) => fieldOf(entry) ?? []))];

/** Each result for each field that the user has named, or else for the lone number. */
function entriesOf(results: readonly FieldRecipe[]): FieldRecipe[] {
  const names = namesShown();
  if (names.length === 0) return [...results];
  return names.flatMap((field) =>
    results.map((one) => ({ field, ...one, as: `${field.split('.').at(-1)} ${one.as}` })),
  );
}

export const hasResults = (results: readonly FieldRecipe[]): boolean =>
  JSON.stringify(entriesShown()) === JSON.stringify(entriesOf(results));

export const addResults = (results: readonly FieldRecipe[]): void => showFields(entriesOf(results));

/** Leaves only the names of the fields. */
export const removeResults = (): void => showFields(namesShown());
