// What the operator can do about a refusal of the server. Refusals are matched by their text, since several
// share one code.

const CURES: [refusal: RegExp, cure: string][] = [
  [/not enabled for account/i, "Give the workers' account `jetstream: enabled` in the server's configuration."],
  [/resource limits/, "The account's store is full. Raise its max_file, or shorten keep."],
  [
    /insufficient (storage )?resources|no space left/,
    "The server's store is full. Check its disk and max_file_store, or shorten keep.",
  ],
  [/no suitable peers/, 'Start as many servers as there are replicas, and check their max_ha_assets.'],
  [/maximum number of streams/, "Raise the account's max_streams: a fleet needs three for each partition, and one."],
  [/maximum consumers/, "Raise the account's max_consumers: a fleet needs up to two for each partition."],
  [/max bytes set/, "A fleet limits its streams by age alone, so turn the account's max_bytes_required off."],
  [
    /maximum (messages|bytes).* exceeded|message size exceeds maximum/,
    "Take max_msgs, max_bytes and max_msg_size off the fleet's streams, and use keep instead.",
  ],
];

export const cureFor = (refusal: string): string | undefined => CURES.find(([words]) => words.test(refusal))?.[1];

/** The refusal as a sentence, followed by its cure unless it already has that. */
export function withCure(refusal: string): string {
  const cure = cureFor(refusal);
  return `${refusal.replace(/\.$/, '')}.${cure && !refusal.includes(cure) ? ` ${cure}` : ''}`;
}
