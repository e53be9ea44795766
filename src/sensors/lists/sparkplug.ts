// The metrics of Sparkplug B. A birth gives each a name and perhaps an alias, and later data may have only the alias.
import { asNumber } from '../long.js';
import { defined, earlierOf, type Element, type ListFormat, type Tag, textIn } from './format.js';

const NUMBER_TYPE = /^(U?Int(8|16|32|64)|Float|Double|Template)$/;
const OTHER_TYPE = /^(Boolean|String|Text|UUID|DateTime|DataSet|Bytes|File)$/;
/** The session's number, and settings. */
const NOT_MEASURED = /^(bdSeq$|(Node|Device) Control\/)/;

function aliasOf({ alias }: Element): number | undefined {
  const number = asNumber(alias);
  return typeof number === 'number' ? number : undefined;
}

const isMetric = (one: Element): boolean => textIn(one.name) !== undefined || aliasOf(one) !== undefined;

const isTelling = (one: Element): boolean =>
  'value' in one &&
  (aliasOf(one) !== undefined || [NUMBER_TYPE, OTHER_TYPE].some((type) => type.test(textIn(one.type) ?? '')));

const nameIn = ([key, value, details]: Tag): unknown => details?.name ?? (key === 'name' ? value : undefined);
const aliasIn = ([key, value, details]: Tag): unknown =>
  details ? details.alias : key === 'alias' ? value : undefined;

export const sparkplug: ListFormat = {
  labels: ['alias', 'properties', 'metadata'],

  read(list) {
    if (!list.every(isMetric) || !list.some(isTelling)) return undefined;
    const aliases = list.map(aliasOf);
    // Some decoders give the alias 0 to every metric that has none.
    const isZeroShared = aliases.indexOf(0) !== aliases.lastIndexOf(0);
    const tags = list.map((one, at): Tag => {
      const name = textIn(one.name);
      const alias = name && aliases[at] === 0 && isZeroShared ? undefined : aliases[at];
      const details = defined({ format: 'sparkplug' as const, name, alias, type: textIn(one.type) });
      const goesByAlias = !name || (typeof one.alias === 'number' && one.alias !== 0);
      return goesByAlias ? ['alias', alias!, details] : ['name', name, details];
    });
    const isUnmeasured = ({ type, name, isHistorical }: Element): boolean =>
      OTHER_TYPE.test(textIn(type) ?? '') || NOT_MEASURED.test(textIn(name) ?? '') || isHistorical === true;
    const names = list.map((one, at) => (isUnmeasured(one) ? one : (textIn(one.name) ?? aliases[at])));
    const times = list.map(({ timestamp }) => asNumber(timestamp) as number);
    return { tags, unmeasured: list.filter(isUnmeasured), earlier: earlierOf(list, names, times) };
  },

  isSame(own, other) {
    const [name, otherName] = [nameIn(own), nameIn(other)];
    return name && otherName ? name === otherName : aliasIn(own) !== undefined && aliasIn(own) === aliasIn(other);
  },

  // A new birth may deal the aliases out anew, so the name counts first.
  recognize(own, known) {
    const oldestFirst = known.toReversed();
    const [byName, byAlias] = [nameIn, aliasIn].map((idOf) => new Map(oldestFirst.map((tag) => [idOf(tag), tag])));
    const taken = new Set(known.map(([, value]) => value));
    return own.map((tag): Tag => {
      const details = tag[2]!;
      const { name, alias } = details;
      const ofAlias = alias === undefined ? undefined : byAlias.get(alias);
      const former = name ? (byName.get(name) ?? (ofAlias && !nameIn(ofAlias) ? ofAlias : undefined)) : ofAlias;
      if (former) return [former[0], former[1], { ...former[2], ...details }];
      return name && taken.has(tag[1]) ? ['name', name, details] : tag;
    });
  },

  // Where aliases are in use, data must not have names. The encoder needs the type.
  create([key, value, details]) {
    return defined({ ...(details?.alias ? { alias: details.alias } : { [key]: value }), type: details?.type });
  },
};
