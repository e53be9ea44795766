import type { Config, Done, Message, Node, Red, Send } from './node-red.js';
import { StatusLine } from './status-line.js';

export interface Surroundings {
  red: Red;
  node: Node;
  status: StatusLine;
  /** What this node's `close` returned at the deploy that made it anew. */
  inherited: unknown;
}

export interface Behaviour {
  /** May throw or reject: either goes to a Catch node and to the status. */
  input(message: Message, send: Send): void | Promise<void>;
  /** What it returns goes to the next node with this id. */
  close?(): unknown;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Makes the function that Node-RED calls to register a node. If `create` throws, the node shows why and stays harmless. */
export function defineNode(
  type: string,
  create: (config: Config, surroundings: Surroundings) => Behaviour,
): (red: Red) => void {
  return (red) => {
    const bequests = new Map<string, unknown>();
    red.nodes.registerType(type, function (config) {
      red.nodes.createNode(this, config);
      const status = new StatusLine(this);
      const behaviour = createOrRefuse(
        () => create(config, { red, node: this, status, inherited: bequests.get(this.id) }),
        this,
        status,
      );
      bequests.delete(this.id);
      const fail = (error: unknown, done: Done): void => {
        status.fault(messageOf(error));
        done(error);
      };

      this.on('input', (message, send, done) => {
        let work: void | Promise<void>;
        try {
          work = behaviour.input(message, send);
        } catch (error) {
          return fail(error, done);
        }
        if (work)
          work.then(
            () => done(),
            (error) => fail(error, done),
          );
        else done();
      });
      this.on('close', (isRemoved, done) => {
        void Promise.resolve()
          .then(() => behaviour.close?.())
          .then((bequest) => isRemoved || bequests.set(this.id, bequest))
          .catch((error) => this.error(messageOf(error)))
          .finally(() => {
            status.stop();
            done();
          });
      });
    });
  };
}

function createOrRefuse(create: () => Behaviour, node: Node, status: StatusLine): Behaviour {
  try {
    return create();
  } catch (error) {
    node.error(messageOf(error));
    status.fault(messageOf(error));
    return {
      input() {
        throw error;
      },
    };
  }
}
