import { LIMITS } from '../base/limits.js';
import { parseLine } from './lines.js';

/** How long a first line may take. Pieces that have brought no line break by then may be lines themselves. */
export const FIRST_LINE_MS = 1000;
/** So many pieces of one form are lines, however quickly they come. */
const MANY_PIECES = 24;

/**
 * Text comes in pieces that are split anywhere, or in lines that have lost their line breaks, as from Node-RED's TCP
 * node when it splits them. Nothing says which, and "51", "2" could be either. So the pieces wait until that is clear.
 */
export class LinePieces {
  private kind: 'unknown' | 'lines' | 'stream' = 'unknown';
  private held: string[] = [];
  private heldBytes = 0;
  private sinceMs = 0;
  /** How many of the latest pieces are whole lines of one form, and that form. */
  private alike = 0;
  private form: string | undefined;

  constructor(private readonly channels: number | undefined) {}

  /** Whether time alone may yet show the pieces to be lines. */
  get isInDoubt(): boolean {
    return this.kind === 'unknown' && this.alike >= 2;
  }

  /** The bytes that are ready, with their line breaks. An empty piece only lets the time count. */
  push(bytes: Uint8Array): Uint8Array {
    if (this.kind === 'stream') return bytes;
    const piece = Buffer.from(bytes).toString('latin1');
    if (piece.includes('\n') || (this.kind === 'unknown' && piece.includes('\r'))) {
      this.held.push(piece);
      return this.release('stream');
    }
    if (this.kind === 'lines') return Buffer.from(`${piece}\n`, 'latin1');
    if (piece !== '') this.hold(piece);
    const isLong = this.heldBytes > LIMITS.lineBytes;
    if (this.areLines(isLong || performance.now() - this.sinceMs >= FIRST_LINE_MS)) return this.release('lines');
    return isLong ? this.release('stream') : Buffer.alloc(0);
  }

  /** At the end of the text, what still waits is one line. */
  flush(): Uint8Array {
    return this.release(this.kind);
  }

  private hold(piece: string): void {
    if (this.held.push(piece) === 1) this.sinceMs = performance.now();
    this.heldBytes += piece.length;
    const line = parseLine(piece.trim());
    const form = line && this.fits(line.values) ? `${line.values.length} ${line.labels}` : undefined;
    this.alike = form === undefined ? 0 : form === this.form ? this.alike + 1 : 1;
    this.form = form;
  }

  private fits({ length }: number[]): boolean {
    return length === (this.channels ?? length);
  }

  private areLines(hasWaited: boolean): boolean {
    const { held, alike } = this;
    if (alike < 2) return false;
    // The first may be a heading, or the end of a line.
    if (hasWaited) return alike >= held.length - 1 || !this.mayBeOneLine();
    if (alike < held.length || alike > MANY_PIECES) return false;
    return !this.mayBeOneLine() || (alike === MANY_PIECES && held.every((piece) => /^[^,;\s].*\w$|^\w$/.test(piece)));
  }

  private mayBeOneLine(): boolean {
    const values = parseLine(this.held.join('').trim())?.values;
    return !!values && values.length <= (this.channels ?? Infinity);
  }

  private release(kind: LinePieces['kind']): Uint8Array {
    const text = this.held.map((piece) => (kind === 'lines' ? `${piece}\n` : piece)).join('');
    [this.kind, this.held, this.heldBytes, this.alike] = [kind, [], 0, 0];
    return Buffer.from(text, 'latin1');
  }
}
