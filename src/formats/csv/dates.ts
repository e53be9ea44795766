// Dates as logs spell them. Those with no zone count as UTC, so that the result does not depend on the machine.

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

const DAY = String.raw`\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?\.?[- ][a-z]{3,9}\.?[- ,]+\d{2,4}|[a-z]{3,9}\.? \d\d?,? \d{4}|\d{8}(?=[t _]\d)`;
const CLOCK = String.raw`(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?<=\d{8}.)(\d\d)(\d\d)(\d\d(?:\.\d+)?)`;
const ZONE = String.raw`(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?(?: \([a-z ]+\))?`;
const STAMP = new RegExp(
  String.raw`^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(${DAY})?(?:(?:^|[t _]|, )\s*(?:${CLOCK}) ?([ap]m)? ?${ZONE})?$`,
  'i',
);

export interface Stamp {
  /** The date as written, if there is one. */
  day: string | undefined;
  /** Seconds from midnight UTC, if there is a time of day. */
  clock: number | undefined;
  /** The last digit of the time, in seconds. */
  resolution: number;
}

export function parseStamp(text: string): Stamp | undefined {
  const match = text === '' || text.length > 80 ? null : STAMP.exec(text);
  if (!match) return undefined;
  const [, day, h1, m1, s1, h2, m2, s2, half, sign, zoneHours, zoneMinutes] = match as (string | undefined)[];
  const [hours, minutes, seconds] = [h1 ?? h2, m1 ?? m2, s1 ?? s2];
  if (hours === undefined) return day === undefined ? undefined : { day, clock: undefined, resolution: 0 };
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : Number(hours);
  const offset = sign ? Number(`${sign}1`) * (60 * Number(zoneHours) + Number(zoneMinutes ?? 0)) : 0;
  const clock = 60 * (60 * hour + Number(minutes) - offset) + Number(seconds?.replace(',', '.') ?? 0);
  return { day, clock, resolution: seconds === undefined ? 60 : 10 ** -Math.max(0, seconds.length - 3) };
}

function dayFields(day: string, order: DateOrder): [year: string, month: string, date: string] | undefined {
  const parts = /^\d{8}$/.test(day) ? [day.slice(0, 4), day.slice(4, 6), day.slice(6)] : day.split(/[-/., ]+/);
  const named = parts.findIndex((part) => /[a-z]/i.test(part));
  if (named >= 0)
    return [parts[2], String(MONTHS.indexOf(parts[named].slice(0, 3).toLowerCase()) + 1), parts[1 - named]];
  // A year in front, or dots, leave no doubt.
  const own = parts[0].length === 4 ? 'ymd' : day.includes('.') ? 'dmy' : order;
  const [year, month, date] = [...'ymd'].map((letter) => parts[own.indexOf(letter)]);
  return year.length % 2 === 0 && date.length <= 2 ? [year, month, date] : undefined;
}

/** Seconds from 1970 to the start of a day, or NaN if there is no such day in this order. */
export function dayStart(day: string, order: DateOrder): number {
  const [year, month, date] = dayFields(day, order)?.map(Number) ?? [NaN, NaN, NaN];
  const time = new Date(Date.UTC(year < 100 ? year + (year < 70 ? 2000 : 1900) : year, month - 1, date));
  return time.getUTCMonth() === month - 1 && time.getUTCDate() === date ? time.getTime() / 1000 : NaN;
}
