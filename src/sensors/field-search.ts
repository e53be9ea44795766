// Finds the numbers of a payload that are to be filtered.
import { invalid, TustinError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { numeric } from '../base/text.js';
import { ANY, childrenOf, isContainer, nameOf, ownValue, type Path, type Selector } from './paths.js';
import { isDate, isMissing, isNeverMeasured } from './vocabulary.js';

export interface Field {
  readonly name: string;
  readonly path: Path;
  readonly value: number;
}

export interface SearchOptions {
  /** How the payload is called in errors, such as "msg.payload". */
  readonly label: string;
  readonly missing: 'skip' | 'error';
  /** The name of a field that is never a measurement: the timestamp. */
  readonly skip?: string;
}

/** The names of the fields that have been measurements before. Text in those is a fault, and not just text. */
export type Known = Pick<Set<string>, 'has'>;

export const labelOf = (label: string, name: string): string => (name === '' ? label : `${label}.${name}`);

export function checkFieldCount(label: string, count: number): void {
  if (count <= LIMITS.fields) return;
  const problem = `${label} makes over ${LIMITS.fields} fields for one sensor, which is the limit.`;
  throw new TustinError('LIMIT_EXCEEDED', label, `${problem} Name the fields that matter.`);
}

/** One search of one payload. */
export class FieldSearch {
  readonly fields: Field[] = [];
  /** The places that say that they have no reading. */
  readonly missing: Path[] = [];
  private readonly names = new Set<string>();
  private visits = 0;

  /** @param timeMs The reading's own time, if it is known. */
  constructor(
    private readonly options: SearchOptions,
    private readonly known?: Known,
    private readonly timeMs = NaN,
  ) {}

  /** Takes a value that has to be a number, or missing. It is never 0 for null, "" or false, as Number() would have it. */
  take(path: Path, value: unknown, name = nameOf(path)): void {
    const { label, missing } = this.options;
    if (this.names.has(name)) return;
    checkFieldCount(label, this.names.add(name).size);
    const number = numeric(value);
    if (typeof number === 'number') this.fields.push({ name, path, value: number });
    else if (missing === 'skip' && isMissing(value)) this.missing.push(path);
    else throw invalid(labelOf(label, name), value, 'a number', cureFor(value));
  }

  /** The measurements at the top level; or if there are none, those at any depth. It returns whether it stayed on top. */
  takeMeasurements(payload: object): boolean {
    const children = this.childrenAt([], payload);
    for (const [step, value] of children) this.consider([step], value, false);
    if (this.names.size > 0) return true;
    for (const [step, value] of children) this.descend([step], value, false);
    return false;
  }

  /** It returns whether the payload has this field. */
  takeSelected(payload: object, { readings }: Selector): boolean {
    return readings.some((steps) => this.follow([], payload, steps));
  }

  /** Takes every measurement below a place. */
  descend(path: Path, value: unknown, takesText: boolean): void {
    const last = path.at(-1);
    if (!isContainer(value) || (typeof last === 'string' && isNeverMeasured(last))) return;
    for (const [step, child] of this.childrenAt(path, value)) {
      this.consider([...path, step], child, takesText);
      this.descend([...path, step], child, takesText);
    }
  }

  private follow(path: Path, value: unknown, steps: Selector['readings'][number]): boolean {
    if (value === undefined) return false;
    if (path.length === steps.length) {
      if (steps.at(-1) === ANY) this.consider(path, value, true);
      // Among the elements of a list, one may well be a switch or a text.
      else if (!isContainer(value) && (!steps.includes(ANY) || this.isReading(path, value))) this.take(path, value);
      this.descend(path, value, true);
      return true;
    }
    if (!isContainer(value)) {
      if (isMissing(value)) this.missing.push(path);
      return false;
    }
    const step = steps[path.length];
    if (step !== ANY) {
      const key = Array.isArray(value) && /^\d+$/.test(step) ? Number(step) : step;
      return this.follow([...path, key], ownValue(value, key), steps);
    }
    return this.childrenAt(path, value).filter(([own, child]) => this.follow([...path, own], child, steps)).length > 0;
  }

  private isReading(path: Path, value: unknown): boolean {
    return typeof numeric(value) === 'number' || !!this.known?.has(nameOf(path));
  }

  /** Takes a value that nobody has named, if it is a measurement. */
  private consider(path: Path, value: unknown, takesText: boolean): void {
    const [name, key] = [nameOf(path), path.findLast((step) => typeof step === 'string') ?? ''];
    const above = path.at(-2);
    if (name === this.options.skip || isNeverMeasured(key) || (typeof above === 'object' && above[0] === key)) return;
    const number = takesText ? numeric(value) : value;
    const isKnown = !!this.known?.has(name);
    // A meter's reading may pass the present time by chance, so only its name can unseat a known field.
    const isMeasured = typeof number === 'number' ? !isDate(key, number, isKnown ? NaN : this.timeMs) : isKnown;
    if (isMeasured) this.take(path, value, name);
    else if (isMissing(value)) this.missing.push(path);
  }

  private childrenAt(path: Path, container: object): ReturnType<typeof childrenOf> {
    const { label } = this.options;
    this.visits += Array.isArray(container) ? container.length : Object.keys(container).length;
    if (path.length < LIMITS.payloadDepth && this.visits <= LIMITS.payloadValues) return childrenOf(container);
    const limit =
      this.visits > LIMITS.payloadValues ? `${LIMITS.payloadValues} values` : `${LIMITS.payloadDepth} levels`;
    throw new TustinError(
      'LIMIT_EXCEEDED',
      label,
      `${label} is past the limit of ${limit}. Name the fields that matter.`,
    );
  }
}

function cureFor(value: unknown): string {
  if (isMissing(value)) return 'To pass such a value on as no reading, set missing to "skip".';
  return typeof value === 'string' && /^\s*[{[]/.test(value) ? 'Parse JSON first.' : '';
}

/** The names of a payload's numbers at any depth, as far as the limits allow. It is for messages, and refuses nothing. */
export function numberNames(payload: object, skip: string | undefined, takesText: boolean): string[] {
  const search = new FieldSearch({ label: '', missing: 'skip', skip });
  try {
    search.descend([], payload, takesText);
  } catch (error) {
    if (!(error instanceof TustinError)) throw error;
  }
  return search.fields.map(({ name }) => name);
}
