// Finds what a place in the source or in the Scheme corresponds to. The playground uses it too.

/**
 * An origin is the start and end of a piece of source, then of the Scheme that it became.
 * A type is the start and end of a piece of source, then an index into `spellings`.
 * @typedef {{origins: number[][], types: number[][], spellings: string[]}} Links
 */

export const SOURCE = 0;
export const SCHEME = 2;

/**
 * The row with the shortest range on one side that holds an offset.
 * @param {number[][]} rows @param {number} side @param {number} at
 * @returns {number[] | undefined}
 */
function innermost(rows, side, at) {
  let best;
  for (const row of rows) {
    const holds = row[side] <= at && at < row[side + 1];
    if (holds && !(best && best[side + 1] - best[side] < row[side + 1] - row[side])) best = row;
  }
  return best;
}

/**
 * The origins of the piece of source that is at an offset of one side, and the type there.
 * @param {Links} links @param {number} side @param {number} at
 * @returns {{origins: number[][], type: string | undefined}}
 */
export function counterparts({ origins, types, spellings }, side, at) {
  const origin = innermost(origins, side, at);
  const isSame = (/** @type {number[]} */ row) => origin && row[0] === origin[0] && row[1] === origin[1];
  const type = side === SOURCE ? innermost(types, SOURCE, at) : types.find(isSame);
  return { origins: origins.filter(isSame), type: type && spellings[type[2]] };
}
