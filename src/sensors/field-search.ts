// Finds the numbers of a payload that are to be filtered.
import { invalid, quote, TustinError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { numeric } from '../base/text.js';
import { ANY, isContainer, ownValue, type Path, type Selector, type PathPart, stepsInto } from './paths.js';
import { Place } from './place.js';
import { isDate, isMissing } from './vocabulary.js';

export interface Field {
  readonly name: string;
  readonly path: Path;
  readonly value: number;
}

export interface SearchOptions {
  /** How the payload is called in errors, such as "msg.payload". */
  readonly label: string;
  readonly missing: 'skip' | 'error';
  /** Default: the measurements. A caller whose user cannot choose them leaves the key out: see {@link hasRecipe}. */
  readonly fields?: readonly Selector[];
  /** The names of fields that are never measurements, such as the timestamp. */
  readonly skip?: readonly string[];
  /** Whether other text where a number belongs is taken as NaN, for a caller that judges it itself. */
  readonly takesAnyText?: boolean;
}

/** The names of the fields that have been measurements before. Text in those is a fault, and not just text. */
export type Known = Pick<Set<string>, 'has'>;

export const labelOf = (label: string, name: string): string => (name === '' ? label : `${label}.${name}`);

/** Whether the user has a recipe's keys, `fields` and `missing`. An error must not advise them to anyone else. */
export const hasRecipe = (options: SearchOptions): boolean => 'fields' in options;

const NAME_FIELDS = 'Name the fields that matter.';

export const cureForSize = (options: SearchOptions): string =>
  hasRecipe(options) ? NAME_FIELDS : 'Send only the numbers that matter.';

export function checkFieldCount(label: string, count: number, cure = NAME_FIELDS): void {
  if (count <= LIMITS.fields) return;
  const problem = `${label} makes over ${LIMITS.fields} fields for one sensor, which is the limit.`;
  throw new TustinError('LIMIT_EXCEEDED', label, `${problem} ${cure}`);
}

/** Whether the first thing in a list that is not missing is a number. */
export const isNumberList = (list: ArrayLike<unknown>): boolean =>
  !('isBuffer' in list.constructor) && typeof Array.prototype.find.call(list, (item) => !isMissing(item)) === 'number';

/** A list of this many numbers is more likely samples than the phases of a meter or the cells of a battery. */
const LONG_LIST = 17;

export const RUNS_CURE = 'If they are samples of one signal, one after another, set arrays to "runs".';

/** One search of one payload. */
export class FieldSearch {
  readonly fields: Field[] = [];
  /** The places that say that they have no reading. */
  readonly missing: Path[] = [];
  /** The name of the first long list of numbers that it has come across. */
  longList: string | undefined;
  private readonly names = new Set<string>();
  private visits = 0;

  /** @param timeMs The reading's own time, if it is known. */
  constructor(
    private readonly options: SearchOptions,
    private readonly known?: Known,
    private readonly timeMs = NaN,
  ) {}

  /** Takes a value that has to be a number, or missing. It is never 0 for null, "" or false, as Number() would have it. */
  take({ path, name }: Place, value: unknown): void {
    const { label, missing } = this.options;
    if (this.names.has(name)) return;
    if (this.names.add(name).size > LIMITS.fields) checkFieldCount(label, this.names.size, this.cureForSize());
    const number = numeric(value);
    if (typeof number === 'number') this.fields.push({ name, path, value: number });
    else if (missing === 'skip' && isMissing(value)) this.missing.push(path);
    else if (this.options.takesAnyText) this.fields.push({ name, path, value: NaN });
    else throw invalid(labelOf(label, name), value, 'a number', cureFor(value, this.options));
  }

  /** The measurements at the top level; or if there are none, those at any depth. It returns whether it stayed on top. */
  takeMeasurements(payload: object): boolean {
    const root = Place.root();
    const steps = this.stepsAt(root, payload);
    steps.forEach((step, at) => this.consider(root.child(step), childAt(payload, step, at), false));
    if (this.names.size > 0) return true;
    steps.forEach((step, at) => this.descend(root.child(step), childAt(payload, step, at), false));
    return false;
  }

  /** It returns whether the payload has this field. */
  takeSelected(payload: object, { readings }: Selector): boolean {
    return readings.some((steps) => this.follow(Place.root(), payload, steps));
  }

  /** Takes every measurement below a place. */
  descend(place: Place, value: unknown, takesText: boolean): void {
    if (!isContainer(value) || place.meaning.isNeverMeasured) return;
    this.stepsAt(place, value).forEach((step, at) => {
      const [inner, child] = [place.child(step), childAt(value, step, at)];
      this.consider(inner, child, takesText);
      this.descend(inner, child, takesText);
    });
  }

  private follow(place: Place, value: unknown, steps: Selector['readings'][number]): boolean {
    if (value === undefined) return false;
    const { path, name } = place;
    if (path.length === steps.length) {
      // Among the elements of a list, one may well be a switch or a text.
      const isReading = !steps.includes(ANY) || typeof numeric(value) === 'number' || this.known?.has(name);
      this.noteList(place, value);
      if (steps.at(-1) === ANY) this.consider(place, value, true);
      else if (isReading && !isContainer(value)) this.take(place, value);
      this.descend(place, value, true);
      return true;
    }
    if (!isContainer(value)) {
      if (isMissing(value)) this.missing.push(path);
      return false;
    }
    const step = steps[path.length];
    if (step === ANY) {
      const follows = (own: PathPart, at: number): boolean =>
        this.follow(place.child(own), childAt(value, own, at), steps);
      return this.stepsAt(place, value).filter(follows).length > 0;
    }
    const key = Array.isArray(value) && /^\d+$/.test(step) ? Number(step) : step;
    return this.follow(place.child(key), ownValue(value, key), steps);
  }

  /** Takes a value that nobody has named, if it is a measurement. */
  private consider(place: Place, value: unknown, takesText: boolean): void {
    const { name, meaning } = place;
    if (this.options.skip?.includes(name) || meaning.isNeverMeasured || place.isTag) return;
    const number = takesText ? numeric(value) : value;
    const isKnown = !!this.known?.has(name);
    // A meter's reading may pass the present time by chance, so only its name can unseat a known field.
    const isMeasured = typeof number === 'number' ? !isDate(meaning, number, isKnown ? NaN : this.timeMs) : isKnown;
    if (isMeasured) this.take(place, value);
    else if (isMissing(value)) this.missing.push(place.path);
    else this.noteList(place, value);
  }

  private noteList({ name }: Place, value: unknown): void {
    const list = (Array.isArray(value) || ArrayBuffer.isView(value) ? value : []) as ArrayLike<unknown>;
    if (list.length >= LONG_LIST && isNumberList(list)) this.longList ??= name;
  }

  private cureForSize(): string {
    const runs = this.longList === undefined ? '' : ` ${quote(this.longList)} has many numbers. ${RUNS_CURE}`;
    return cureForSize(this.options) + runs;
  }

  private stepsAt({ path }: Place, container: object): readonly PathPart[] {
    const { label } = this.options;
    const steps =
      Array.isArray(container) && container.length > LIMITS.payloadValues ? undefined : stepsInto(container);
    this.visits += steps?.length ?? Infinity;
    if (steps && path.length < LIMITS.payloadDepth && this.visits <= LIMITS.payloadValues) return steps;
    const limit =
      this.visits > LIMITS.payloadValues ? `${LIMITS.payloadValues} values` : `${LIMITS.payloadDepth} levels`;
    throw new TustinError('LIMIT_EXCEEDED', label, `${label} is past the limit of ${limit}. ${this.cureForSize()}`);
  }
}

const childAt = (container: object, step: PathPart, index: number): unknown =>
  (container as Record<string, unknown>)[typeof step === 'string' ? step : index];

function cureFor(value: unknown, options: SearchOptions): string {
  if (isMissing(value)) {
    return hasRecipe(options)
      ? 'To pass such a value on as no reading, set missing to "skip".'
      : 'Drop such a message before this node, or put a number in its place.';
  }
  return typeof value === 'string' && /^\s*[{[]/.test(value) ? 'Parse JSON first.' : '';
}

/** The names of a payload's numbers at any depth, as far as the limits allow. It is for messages, and refuses nothing. */
export function numberNames(payload: object, skip: SearchOptions['skip'], takesText: boolean): string[] {
  const search = new FieldSearch({ label: '', missing: 'skip', skip });
  try {
    search.descend(Place.root(), payload, takesText);
  } catch (error) {
    if (!(error instanceof TustinError)) throw error;
  }
  return search.fields.map(({ name }) => name);
}
