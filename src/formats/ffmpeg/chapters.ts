// Chapters, as ffmpeg lists them and as FLAC and Ogg hold them.

export interface Chapter {
  readonly startSeconds: number;
  readonly title: string | undefined;
}

/** A chapter's tags are the lines after it that are indented further. */
const CHAPTER = /^ {4}Chapter #0:\d+: start (-?[\d.]+).*((?:\r?\n {5}.*)*)/gm;

export const chaptersIn = (log: string): Chapter[] =>
  Array.from(log.matchAll(CHAPTER), ([, start, tags]) => ({
    startSeconds: Math.max(0, Number(start)),
    title: /^ +title *: (.+)$/im.exec(tags)?.[1],
  }));

/** As in 01:02:03.456. */
function clockTime(seconds: number): string {
  const ms = Math.round(1000 * seconds);
  return String(Math.floor(ms / 3_600_000)).padStart(2, '0') + new Date(ms).toISOString().slice(13, 23);
}

/**
 * ffmpeg's options to write chapters as Vorbis comments. Left to itself, ffmpeg 5 writes none in FLAC and Vorbis, and
 * in Opus it moves those in the later half of a second by a whole second.
 */
export const chapterCommentArgs = (chapters: readonly Chapter[]): string[] => [
  ...['-map_chapters', '-1'],
  // Replacing this tag later would reorder the comments, and a name has to follow its time.
  ...['-metadata', 'encoder='],
  ...chapters.flatMap(({ startSeconds, title }, at) => {
    const key = `CHAPTER${String(at).padStart(3, '0')}`;
    return ['-metadata', `${key}=${clockTime(startSeconds)}`, ...(title ? ['-metadata', `${key}NAME=${title}`] : [])];
  }),
];
