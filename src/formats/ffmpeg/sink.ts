// Writes compressed audio: a WAV stream goes to ffmpeg, which writes the file.
import { type ByteSink, streamSink } from '../sink.js';
import type { MediaFile } from './probe.js';
import { FfmpegProcess, fileUrl, inputArgs } from './process.js';

/** The loudness and the padding of the audio as it was, and what only describes an MP4 container. */
const OUTDATED_TAGS = [
  ...['TRACK_GAIN', 'TRACK_PEAK', 'TRACK_RANGE', 'ALBUM_GAIN', 'ALBUM_PEAK', 'ALBUM_RANGE'].map(
    (name) => `REPLAYGAIN_${name}`,
  ),
  ...[
    'R128_TRACK_GAIN',
    'R128_ALBUM_GAIN',
    'MP3GAIN_MINMAX',
    'MP3GAIN_ALBUM_MINMAX',
    'MP3GAIN_UNDO',
    'iTunNORM',
    'iTunSMPB',
  ],
  ...['major_brand', 'minor_version', 'compatible_brands'],
];

export interface Encode {
  /** As messages call the format. */
  readonly title: string;
  /** ffmpeg's options for the codec and the container. */
  readonly args: readonly string[];
  readonly holdsPictures: boolean;
  /** Its tags, chapters and pictures are copied. Without one, those of the WAV stream are. */
  readonly original: MediaFile | undefined;
}

function taggingArgs({ original, holdsPictures }: Encode): string[] {
  const pictures = original ? original.pictures.map((index) => `1:${index}`) : ['0:v?'];
  return [
    ...(original ? [...inputArgs(original.path, original.demuxer), '-map_metadata:g', `1:${original.tagsAt}`] : []),
    // Otherwise the chapters of an MP3 file would move by its encoder's delay.
    '-copyts',
    ...['-map', '0:a'],
    ...(holdsPictures
      ? [...pictures.flatMap((one) => ['-map', one]), '-c:v', 'copy', '-disposition:v', 'attached_pic']
      : []),
    ...OUTDATED_TAGS.flatMap((name) => ['-metadata', `${name}=`]),
  ];
}

/**
 * A sink for a WAV stream. ffmpeg goes back to complete its header, so it writes into the part of `target` itself.
 *
 * @param target If this fails, it is aborted.
 */
export async function ffmpegSink(
  target: Pick<ByteSink, 'commit' | 'abort'> & { part: string },
  encode: Encode,
): Promise<ByteSink> {
  const purpose = `write ${encode.title}`;
  const args = [
    '-v',
    'error',
    '-f',
    'wav',
    '-i',
    'pipe:0',
    ...taggingArgs(encode),
    ...encode.args,
    '-y',
    fileUrl(target.part),
  ];
  const ffmpeg = await FfmpegProcess.start(args, purpose).catch(async (error: unknown) => {
    await target.abort();
    throw error;
  });
  const { stdin, stdout } = ffmpeg.child;
  stdout.resume();
  const pipe = streamSink(stdin);
  return {
    // A closed pipe must not pass for a reader that has seen enough.
    write: (bytes) =>
      pipe.write(bytes).catch(async () => {
        await ffmpeg.finish(purpose);
        throw ffmpeg.failure(purpose, 'it stopped before the end');
      }),
    async commit() {
      stdin.end();
      await ffmpeg.finish(purpose);
      // Before version 6, ffmpeg succeeds even if its last bytes do not fit on the disk.
      const fault = ffmpeg.complaints.find((line) => /^Error (writing|closing)/.test(line));
      if (fault) throw ffmpeg.failure(purpose, fault.replace(/ (of |file )?file:.*: /, ': '));
      await target.commit();
    },
    async abort() {
      await ffmpeg.stop();
      await target.abort();
    },
  };
}
