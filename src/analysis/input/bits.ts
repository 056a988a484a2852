import type { BitOrder } from './formats.js';
import type { Chunks } from './head.js';

export async function* unpack(chunks: Chunks, order: BitOrder): AsyncGenerator<Uint8Array> {
  const flip = order === 'msb' ? 7 : 0;
  for await (const bytes of chunks)
    yield new Uint8Array(8 * bytes.length).map(
      (_, at) => (bytes[at >> 3]! >> ((at & 7) ^ flip)) & 1,
    );
}

/** Up to seven last bits, which fill no byte, are left out. */
export async function* pack(chunks: Chunks, order: BitOrder): AsyncGenerator<Uint8Array> {
  const flip = order === 'msb' ? 7 : 0;
  let rest: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    const bits = Buffer.concat([rest, chunk]);
    const bytes = new Uint8Array(bits.length >> 3);
    for (let at = 0; at < 8 * bytes.length; at++) bytes[at >> 3]! |= bits[at]! << ((at & 7) ^ flip);
    rest = bits.subarray(8 * bytes.length);
    yield bytes;
  }
}
