import { messageOf } from '../common/define-node.js';
import type { Node } from '../common/node-red.js';
import type { Bank, StoredBank } from './bank.js';
import type { Settings } from './settings.js';

const KEY = 'state';

/**
 * Keeps a bank in the node's context: loads it at the start, and saves it at intervals and at the end. Where no store
 * is configured, Node-RED wipes that context at each deploy, so the state is also handed straight to the next node.
 */
export class Persistence {
  /** Set it when the bank has changed. */
  isDirty = false;
  /** Present until the state has been loaded. Messages wait for it. */
  loading: Promise<void> | undefined;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly node: Node,
    private readonly bank: Bank,
    private readonly settings: Settings,
    inherited: unknown,
  ) {
    this.loading = this.load(inherited)
      .catch((error) => node.warn(`The stored state cannot be read, so the filter starts afresh: ${messageOf(error)}`))
      .then(() => void (this.loading = undefined));
    this.timer = setInterval(() => void this.save(), settings.saveInterval * 1000).unref();
  }

  private async load(inherited: unknown): Promise<void> {
    const stored =
      inherited ??
      (await new Promise((resolve, reject) => {
        this.node
          .context()
          .get(KEY, this.settings.store, (error, value) =>
            error ? reject(new Error(messageOf(error))) : resolve(value),
          );
      }));
    if (stored === undefined || stored === null) return;
    this.bank.load(stored as StoredBank);
    // State that an edit has made void must not come back when the edit is undone.
    this.isDirty = true;
  }

  private async save(): Promise<void> {
    if (!this.isDirty) return;
    this.isDirty = false;
    const error = await new Promise((resolve) => {
      this.node.context().set(KEY, this.bank.store(), this.settings.store, resolve);
    }).catch((thrown: unknown) => thrown);
    if (!error) return;
    this.isDirty = true;
    this.node.warn(`The state cannot be saved: ${messageOf(error)}`);
  }

  async close(): Promise<StoredBank> {
    clearInterval(this.timer);
    await this.loading;
    await this.save();
    return this.bank.store();
  }
}
