import { concatMap, defer, type OperatorFunction } from 'rxjs';
import { Fields, POSITIVE } from '../base/fields.js';
import type { Loose } from '../base/loose.js';
import { revived, sameShape } from '../cascade/block.js';
import { readSettings } from '../cascade/options.js';
import { METER_OPTIONS, type MeterOptions, type Period, RunningMeter } from '../levels/meter.js';
import { type MeterSpec, readMeterSpec } from '../levels/meter-spec.js';
import { isSignalBlock, type Shape, shapeOf, type Signal } from './shapes.js';

/**
 * Measures numbers, arrays or blocks, and emits `{ time, levels }` for each whole period. Blocks bring their own sample
 * rate and channels; if those change, it starts afresh.
 *
 * @example
 * fromWav('street.wav').pipe(level({ filter: { type: 'weighting', curve: 'A', fit: true }, db: true }));
 */
export function level(spec: Loose<MeterSpec>, options: Partial<MeterOptions> = {}): OperatorFunction<Signal, Period> {
  return (source) =>
    defer(() => {
      const rules = readMeterSpec(spec);
      const fields = new Fields(options, 'the options of level', METER_OPTIONS);
      const bareShape: Shape = {
        channels: readSettings(fields).channels,
        sampleRate: fields.optionalNumber('sampleRate', POSITIVE),
      };
      let shape = bareShape;
      // A bad spec shows at once if the rate is known, without waiting for a sample.
      let meter = shape.sampleRate === undefined ? undefined : new RunningMeter(rules, options);

      return source.pipe(
        concatMap((given) => {
          const value = revived(given);
          const { channels, sampleRate } = shapeOf(value, bareShape);
          if (!meter || !sameShape(shape, { channels, sampleRate })) {
            shape = { channels, sampleRate };
            meter = new RunningMeter(rules, { ...options, ...shape });
          }
          return meter.process(typeof value === 'number' ? [value] : isSignalBlock(value) ? value.samples : value);
        }),
      );
    });
}
