import { usageError } from '../../support/errors.js';
import { AS_BYTES, type BitOrder } from '../../formats/formats.js';
import type { Chunks } from '../../formats/head.js';

export async function* unpack(chunks: Chunks, order: BitOrder): AsyncGenerator<Uint8Array> {
  const flip = order === 'msb' ? 7 : 0;
  for await (const bytes of chunks)
    yield new Uint8Array(8 * bytes.length).map(
      (_, at) => (bytes[at >> 3]! >> ((at & 7) ^ flip)) & 1,
    );
}

/** Packs 1-bit samples into bytes. `onRest` gets the last bits, which fill no byte. */
export async function* pack(
  name: string,
  chunks: Chunks,
  order: BitOrder,
  onRest: (bits: Uint8Array) => void,
): AsyncGenerator<Uint8Array> {
  const flip = order === 'msb' ? 7 : 0;
  let rest: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    const bits = Buffer.concat([rest, chunk]);
    if (!areBits(bits)) {
      const message = `${name} begins with one bit in each byte, but has larger values later`;
      throw usageError(message, AS_BYTES);
    }
    const bytes = new Uint8Array(bits.length >> 3);
    for (let at = 0; at < 8 * bytes.length; at++) bytes[at >> 3]! |= bits[at]! << ((at & 7) ^ flip);
    rest = bits.subarray(8 * bytes.length);
    yield bytes;
  }
  onRest(rest);
}

export function areBits(bytes: Uint8Array): boolean {
  for (let at = 0; at < bytes.length; at++) if (bytes[at]! > 1) return false;
  return true;
}
