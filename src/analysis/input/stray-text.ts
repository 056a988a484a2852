import { quoted } from './formats.js';
import type { Chunks } from './head.js';

/** Of a run of letters starting at any one byte. */
const CHANCE = 1e-20;
const SHORTEST = 16;
/** Noise that drifts among the letters spells no words. */
const WORDS = /[A-Za-z][a-z]+ [A-Za-z\d]|[a-z]{3}:/;

const isLetter = (byte: number): boolean => byte >= 32 && byte < 127;

/** Passes binary on whole, and names the first text in it that its bytes would not spell by chance. */
export async function* watchingForText(
  name: string,
  source: Chunks,
  { head, skipped, warn }: { head: Uint8Array; skipped: number; warn: (message: string) => void },
): AsyncGenerator<Uint8Array> {
  const share = (head.filter(isLetter).length + 1) / (head.length + 2);
  const length = Math.max(SHORTEST, Math.ceil(Math.log(CHANCE) / Math.log(share)));
  let [offset, isNamed] = [skipped, false];
  let before: Uint8Array = new Uint8Array(0);
  for await (const chunk of source) {
    const seam = Buffer.concat([before, chunk.subarray(0, length)]);
    for (const [bytes, start] of [
      [seam, offset - before.length],
      [chunk, offset],
    ] as const) {
      const found = isNamed ? undefined : findText(bytes, length);
      if (found === undefined) continue;
      isNamed = true;
      const place = (start + found.at).toLocaleString('en-US');
      warn(`${name} has text after ${place} bytes, ${quoted(found.text)}, which counts as samples`);
    }
    before = (chunk.length < length ? seam : chunk).subarray(-length);
    offset += chunk.length;
    yield chunk;
  }
}

/** Looks at one byte in `length`, and further only around a letter. */
function findText(bytes: Uint8Array, length: number): { at: number; text: string } | undefined {
  for (let last = length - 1; last < bytes.length; last += length) {
    let at = last + 1;
    while (at > last + 1 - length && isLetter(bytes[at - 1]!)) at--;
    if (at > last + 1 - length) {
      last = at - 1;
      continue;
    }
    while (last + 1 < bytes.length && isLetter(bytes[last + 1]!)) last++;
    const text = Buffer.from(bytes.subarray(at, last + 1)).toString('latin1');
    if (WORDS.test(text)) return { at, text };
  }
  return undefined;
}
