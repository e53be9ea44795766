import { invalid, quote, TustinError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { constant, degreeOf, negative, power, product, quotient, type Rational, S, total } from './rational.js';
import { syntaxError, type Token, tokenize } from './tokens.js';

/** What may follow a factor with no sign between, as in 10s or (s+1)(s+2). A number may not: "s2" is a slip. */
const IMPLIED_FACTOR = ['s', 'pi', 'sqrt', '(', '['];

const pastLimit = (what: string, limit: number): TustinError =>
  new TustinError('LIMIT_EXCEEDED', 'expression', `The ${what} of expression is past the limit of ${limit}.`);

/** Reads an H(s) such as "100 + 200/s + 10s". The text is only ever parsed, never run. */
export function parseExpression(text: unknown): Rational {
  if (typeof text !== 'string') throw invalid('expression', text, 'text such as "1/(s + 1)"');
  if (text.length > LIMITS.expressionLength) throw pastLimit('length', LIMITS.expressionLength);
  return new Parser(text).whole();
}

/**
 *     sum     = term { ("+" | "-") term }
 *     term    = signed { ("*" | "/") signed | raised }
 *     signed  = { "+" | "-" } raised
 *     raised  = atom [ "^" signed ]
 *     atom    = number | "s" | "pi" | "sqrt" atom | "(" sum ")" | "[" sum "]"
 */
class Parser {
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;

  constructor(private readonly text: string) {
    this.tokens = tokenize(text);
  }

  whole(): Rational {
    const result = this.sum();
    this.expect('end', 'a sign such as + or *');
    if (result.gain === 0) throw invalid('expression', this.text, 'an H(s) that is not 0 everywhere');
    return result;
  }

  private sum(): Rational {
    let result = this.term();
    for (let sign = this.take('+', '-'); sign; sign = this.take('+', '-')) {
      const term = this.term();
      result = this.checked(sign, total(result, sign.kind === '-' ? negative(term) : term));
    }
    return result;
  }

  private term(): Rational {
    let result = this.signed();
    for (let afterDivision = false; ;) {
      const token = this.next;
      const sign = this.take('*', '/');
      if (!sign && !IMPLIED_FACTOR.includes(token.kind)) return result;
      if (!sign && afterDivision) {
        // People read 1/s(s+1) with both factors below the line, and most software with only the first.
        throw this.fault(token, 'this factor could be above or below the line. Write a/(b c) or (a/b)*c.');
      }
      const factor = sign ? this.signed() : this.raised();
      afterDivision = token.kind === '/';
      if (afterDivision && factor.gain === 0) throw this.fault(token, 'this divides by 0.');
      const combined = afterDivision ? quotient(result, factor) : product(result, factor);
      result = this.checked(token, combined, result.gain !== 0 && factor.gain !== 0);
    }
  }

  private signed(): Rational {
    let isNegative = false;
    for (let sign = this.take('+', '-'); sign; sign = this.take('+', '-'))
      isNegative = isNegative !== (sign.kind === '-');
    return isNegative ? negative(this.raised()) : this.raised();
  }

  private raised(): Rational {
    const base = this.atom();
    const sign = this.take('^');
    if (!sign) return base;
    const exponent = this.nested(() => this.signed());
    return this.raise(sign, base, exponent);
  }

  private raise(sign: Token, base: Rational, exponent: Rational): Rational {
    if (degreeOf(exponent) > 0) throw this.fault(sign, 'an exponent cannot contain s.');
    if (!Number.isInteger(exponent.gain) && (degreeOf(base) > 0 || base.gain < 0)) {
      throw this.fault(sign, 'only a positive number can be raised to a fraction.');
    }
    if (degreeOf(base) * Math.abs(exponent.gain) > LIMITS.roots) throw pastLimit('degree', LIMITS.roots);
    return this.checked(sign, power(base, exponent.gain), base.gain !== 0);
  }

  private atom(): Rational {
    const token = this.take('number', ...IMPLIED_FACTOR);
    if (!token) throw this.unexpected('a number, s or a bracket');
    if (token.kind === 's') return S;
    if (token.kind === 'pi') return constant(Math.PI);
    if (token.value !== undefined) return constant(token.value);
    return this.nested(() => {
      if (token.kind === 'sqrt') return this.raise(token, this.atom(), constant(0.5));
      const inner = this.sum();
      const closing = token.kind === '(' ? ')' : ']';
      this.expect(closing, `"${closing}"`);
      return inner;
    });
  }

  private nested(read: () => Rational): Rational {
    if (++this.depth > LIMITS.expressionNesting) throw pastLimit('nesting', LIMITS.expressionNesting);
    const result = read();
    this.depth--;
    return result;
  }

  /** @param isNonzero Whether a result of 0 can only be underflow. */
  private checked(token: Token, result: Rational, isNonzero = false): Rational {
    if (degreeOf(result) > LIMITS.roots) throw pastLimit('degree', LIMITS.roots);
    const isFinite = [[result.gain], ...result.above, ...result.below].every((factor) => factor.every(Number.isFinite));
    if (isFinite && !(isNonzero && result.gain === 0)) return result;
    throw this.fault(token, 'the result is beyond the range of float64.');
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private take(...kinds: string[]): Token | undefined {
    return kinds.includes(this.next.kind) ? this.tokens[this.position++] : undefined;
  }

  private expect(kind: string, wanted: string): void {
    if (!this.take(kind)) throw this.unexpected(wanted);
  }

  private unexpected(wanted: string): TustinError {
    const { kind, text } = this.next;
    return this.fault(this.next, `expected ${wanted}${kind === 'end' ? '' : `, not ${quote(text)}`}.`);
  }

  private fault(token: Token, problem: string): TustinError {
    return syntaxError(this.text, token.at, problem);
  }
}
