import type { Observable, OperatorFunction } from 'rxjs';
import { Fields, POSITIVE } from '../base/fields.js';
import { createFilter, type Filter } from '../cascade/filter.js';
import { FILTER_OPTIONS, type FilterOptions, readSettings } from '../cascade/options.js';
import { type Design, designAt } from '../design/design.js';
import type { Spec } from '../design/spec.js';
import { isBlock, sameShape } from '../formats/block.js';
import { detached, type Filtered, type Shape, shapeOf, type Signal } from './shapes.js';
import { type Tunable, tunable } from './tunable.js';

export interface IirOptions extends FilterOptions {
  /** In Hz, for numbers and bare arrays. A block brings its own, and its own `channels` too. */
  sampleRate?: number;
}

/**
 * Filters numbers, arrays or blocks, and emits the same shape in a new array. Each subscription has its own state.
 * Given an Observable of specs, it retunes with no click, and holds samples back until the first has come.
 *
 * @example
 * readings$.pipe(iir({ type: 'notch', frequency: 50 }, { sampleRate: 250 }));
 */
export function iir<Value extends Signal>(
  spec: Spec | Design | Observable<Spec | Design>,
  options: IirOptions = {},
): OperatorFunction<Value, Filtered<Value>> {
  return tunable(spec, () => new FollowingFilter<Value>(options), detached);
}

/** A filter that starts afresh whenever the sample rate or the channel count changes. */
class FollowingFilter<Value extends Signal> implements Tunable<Spec | Design, Value, Filtered<Value>> {
  private readonly bareShape: Shape;
  private shape: Shape;
  private spec!: Spec | Design;
  private filter: Filter | undefined;

  constructor(private readonly options: IirOptions) {
    const fields = new Fields(options, 'the options of iir', [...FILTER_OPTIONS, 'sampleRate']);
    this.bareShape = {
      channels: readSettings(fields).channels,
      sampleRate: fields.optionalNumber('sampleRate', POSITIVE),
    };
    this.shape = this.bareShape;
  }

  tune(spec: Spec | Design): void {
    this.spec = spec;
    if (this.filter) this.filter.retune(designAt(spec, this.shape.sampleRate));
    // A bad spec shows at once if the rate is known, without waiting for a sample.
    else if (this.shape.sampleRate !== undefined) this.restart(this.shape);
  }

  apply(value: Signal): Filtered<Value> {
    const shape = shapeOf(value, this.bareShape);
    const filter = this.filter && sameShape(shape, this.shape) ? this.filter : this.restart(shape);
    if (typeof value === 'number') return filter.next(value) as Filtered<Value>;
    return (
      isBlock(value) ? { ...value, samples: filter.process(value.samples) } : filter.process(value)
    ) as Filtered<Value>;
  }

  private restart({ channels, sampleRate }: Shape): Filter {
    const { start, gaps, backend } = this.options;
    this.shape = { channels, sampleRate };
    return (this.filter = createFilter(designAt(this.spec, sampleRate), { channels, start, gaps, backend }));
  }
}
