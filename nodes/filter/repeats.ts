import type { SensorEngine } from '../../src/sensors/engine.js';
import { isContainer } from '../../src/sensors/paths.js';
import { messageOf, type Surroundings } from '../common/define-node.js';
import type { Message } from '../common/node-red.js';
import type { Property } from '../common/property.js';

/** They tell of something that happened once, such as the press of a button. */
const ONE_OFF = ['action', 'event', 'click'];
const DEEPEST_ONE_OFF = 3;

function dropOneOffs(value: unknown, depth: number): void {
  if (!isContainer(value) || depth < 0) return;
  for (const key of ONE_OFF) delete (value as Message)[key];
  for (const inner of Object.values(value)) dropOneOffs(inner, depth - 1);
}

/** Speaks for quiet sensors: copies of a topic's last message, with the filter's later values. */
export class Repeats {
  private readonly timers = new Map<string, NodeJS.Timeout>();

  constructor(
    private readonly seconds: number,
    private readonly engine: SensorEngine,
    private readonly places: { property: Property; timestamp: Property | undefined },
    private readonly surroundings: Surroundings,
    private readonly onSend: (topic: string, output: unknown) => void,
  ) {}

  /** Hears of a message that the engine has just taken. One that is late, or has only other fields, changes nothing. */
  follow(topic: string, message: Message, arrivalMs: number): void {
    const { engine, places } = this;
    const hasOnlyOthers = engine.kind === 'none' && isContainer(places.property.get(message));
    if (hasOnlyOthers || engine.rejected[0]?.reason === 'late') return;
    this.stop(topic);
    if (engine.kind !== 'moment') return;

    const model = this.surroundings.red.util.cloneMessage(message);
    const isRead = (key: string): boolean => places.property.path.split(/[.[]/)[0] === key;
    for (const key of ['_msgid', 'reset', 'parts', 'rejected', ...ONE_OFF]) if (!isRead(key)) delete model[key];
    dropOneOffs(places.property.get(model), DEEPEST_ONE_OFF);
    const offsetMs = places.timestamp ? engine.stamps.parse(places.timestamp.get(message)) - arrivalMs : 0;
    const timer = setInterval(() => this.send(topic, model, Date.now() + offsetMs), 1000 * this.seconds);
    this.timers.set(topic, timer);
  }

  /** For one topic, or for all. */
  stop(topic?: string): void {
    for (const one of topic === undefined ? this.timers.keys() : [topic]) {
      clearInterval(this.timers.get(one));
      this.timers.delete(one);
    }
  }

  private send(topic: string, model: Message, timeMs: number): void {
    const { red, node } = this.surroundings;
    const { property, timestamp } = this.places;
    try {
      const copy = red.util.cloneMessage(model);
      const output = this.engine.valueAt(topic, timeMs, property.get(copy));
      property.set(copy, output);
      timestamp?.set(copy, this.engine.stamps.write(timeMs, timestamp.get(copy)));
      this.onSend(topic, output);
      node.send(copy);
    } catch (error) {
      // An exception in a timer would end Node-RED.
      this.stop(topic);
      node.error(messageOf(error));
    }
  }
}
