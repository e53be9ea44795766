import { mkdir, readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { writeTextFile } from '../../src/cli/write-file.js';
import { messageOf } from '../common/define-node.js';
import type { Node } from '../common/node-red.js';

/**
 * The folders that a node is recording into, stored as `{ version: 1, folders }`. With `msg.filename`, nothing else
 * tells the next start where a crash has left takes. Node-RED's context would not do, since by default it is in memory.
 */
export class FolderList {
  private readonly path: string;
  private hasWarned = false;

  constructor(
    userDir: string,
    private readonly node: Node,
  ) {
    this.path = join(userDir, '.tustin', `recording-${encodeURIComponent(node.id)}.json`);
  }

  async load(): Promise<string[]> {
    try {
      const { folders } = JSON.parse(await readFile(this.path, 'utf8')) as { folders: unknown[] };
      return folders.filter((folder) => typeof folder === 'string');
    } catch {
      // A folder is still searched when it is next recorded into.
      return [];
    }
  }

  async save(folders: string[]): Promise<void> {
    try {
      await mkdir(dirname(this.path), { recursive: true });
      await writeTextFile(this.path, JSON.stringify({ version: 1, folders }), true);
    } catch (error) {
      if (!this.hasWarned)
        this.node.warn(`After a crash, a take is finished only once its folder is used again: ${messageOf(error)}`);
      this.hasWarned = true;
    }
  }
}
