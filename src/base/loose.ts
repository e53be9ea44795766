/**
 * A type that also takes what TypeScript makes of it in a plain `const`, or in a JSON file: there `type: 'notch'` is just
 * a string. Such text is checked when the program runs.
 */
export type Loose<Strict> = Strict extends string
  ? Strict | (string & {})
  : Strict extends object
    ? { [Key in keyof Strict]: Loose<Strict[Key]> }
    : Strict;
