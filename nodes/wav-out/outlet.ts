import type { Message, Send } from '../common/node-red.js';

/** Sends the messages for finished takes. Those that a deploy finishes wait here until the nodes behind are back. */
export class Outlet {
  private target: Send | undefined;
  private readonly waiting: Message[] = [];

  send(message: Message): void {
    if (this.target) this.target(message);
    else this.waiting.push(message);
  }

  connect(target: Send): void {
    this.target = target;
    for (const message of this.waiting.splice(0)) target(message);
  }

  disconnect(): void {
    this.target = undefined;
  }
}
