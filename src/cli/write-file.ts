import { openFileSink } from '../formats/sink.js';

/** Writes a small file whole or not at all. */
export async function writeTextFile(path: string, text: string, overwrite: boolean): Promise<void> {
  const sink = await openFileSink(path, { overwrite });
  try {
    await sink.write(Buffer.from(text));
    await sink.commit();
  } catch (error) {
    await sink.abort();
    throw Object.assign(error as Error, { path });
  }
}
