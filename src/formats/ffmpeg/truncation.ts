// Finds the files that ffmpeg takes for whole when they are cut short, since it works out their length from their size.
import { type ByteSource, openSource } from '../source.js';

/** A program that writes to a pipe cannot go back to state a size, and leaves 0 or a number beyond this. */
const LARGEST_REAL_SIZE = 2 ** 53;

const sizeOrZero = (stated: bigint): number => (stated < LARGEST_REAL_SIZE ? Number(stated) : 0);

/** The header states the size of the file, which may count up to 7 bytes of padding that were never written. */
async function endOfWave64(source: ByteSource): Promise<number> {
  return sizeOrZero((await source.read(16, 8)).readBigUInt64LE()) - 7;
}

/** After a header of 8 bytes come chunks, each with a name of 4 bytes and a size of 8. */
async function endOfCaf(source: ByteSource): Promise<number> {
  for (let at = 8; ;) {
    const header = await source.read(at, 12);
    if (header.length < 12) return 0;
    at += 12 + sizeOrZero(header.readBigUInt64BE(4));
    if (header.toString('latin1', 0, 4) === 'data') return at;
  }
}

/** RFC 3533, section 6: a page's header ends with the number of its segments, and a byte for the length of each follows. */
const OGG_HEADER_BYTES = 27;
const MOST_OGG_PAGE_BYTES = OGG_HEADER_BYTES + 255 + 255 * 255;

async function endOfOgg(source: ByteSource): Promise<number> {
  const start = Math.max(0, source.size! - MOST_OGG_PAGE_BYTES);
  const tail = await source.read(start, MOST_OGG_PAGE_BYTES);
  const page = tail.lastIndexOf('OggS\0');
  if (page < 0) return 0;
  const table = page + OGG_HEADER_BYTES;
  const segments = tail.at(table - 1) ?? 0;
  return tail.subarray(table, table + segments).reduce((end, length) => end + length, start + table + segments);
}

/** By demuxer: the size that a file must have at least, by its own account. */
const STATED_END: Partial<Record<string, (source: ByteSource) => Promise<number>>> = {
  w64: endOfWave64,
  caf: endOfCaf,
  ogg: endOfOgg,
};

/** @param path A file that ffmpeg has opened, so its header is there. */
export async function isTruncated(path: string, demuxer: string): Promise<boolean> {
  const statedEnd = STATED_END[demuxer];
  if (!statedEnd) return false;
  const source = await openSource(path);
  try {
    return (await statedEnd(source)) > source.size!;
  } finally {
    await source.close();
  }
}
