/** The accepted chance that random bytes start a long enough run of letters at a given offset. */
const CHANCE = 1e-20;
const SHORTEST = 16;
/** Requires a word between spaces, since noise with a narrow range may be all letters but seldom has that. */
const WORDS = /[A-Za-z]{2} [a-z]{2,12} /;

export interface StrayText {
  /** The text's offset in bytes. */
  at: number;
  text: string;
}

const isLetter = (byte: number): boolean => byte >= 32 && byte < 127;

/** Returns a function that finds runs of text which are too long to be chance in bytes like `sample`. */
export function strayTextFinder(sample: Uint8Array): (piece: Uint8Array) => StrayText | undefined {
  const share = (sample.filter(isLetter).length + 1) / (sample.length + 2);
  const length = Math.max(SHORTEST, Math.ceil(Math.log(CHANCE) / Math.log(share)));
  let offset = 0;
  let before: Uint8Array = new Uint8Array(0);
  return (piece) => {
    const seam = Buffer.concat([before, piece.subarray(0, length)]);
    const found = findText(seam, length, offset - before.length) ?? findText(piece, length, offset);
    before = (piece.length < length ? seam : piece).subarray(-length);
    offset += piece.length;
    return found;
  };
}

/** Finds `length` or more letters in a row. For speed, it probes only one byte in `length`. */
function findText(bytes: Uint8Array, length: number, offset: number): StrayText | undefined {
  for (let last = length - 1; last < bytes.length; last += length) {
    let at = last + 1;
    while (at > last + 1 - length && isLetter(bytes[at - 1]!)) at--;
    if (at > last + 1 - length) {
      last = at - 1;
      continue;
    }
    while (last + 1 < bytes.length && isLetter(bytes[last + 1]!)) last++;
    const text = Buffer.from(bytes.subarray(at, last + 1)).toString('latin1');
    if (WORDS.test(text)) return { at: offset + at, text };
  }
  return undefined;
}
