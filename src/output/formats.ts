import { joinAndWipe, wipe } from '../support/wipe.js';

export interface Encoder {
  /** Takes ownership of `bytes`, and may wipe them. */
  encode(bytes: Uint8Array): Uint8Array;
  /** Returns what is left to write at the end. */
  finish(): Buffer;
}

/** Encodes as one unbroken line, so that a key is a single word. */
function textEncoder(encoding: BufferEncoding, groupLength: number): Encoder {
  let carry: Uint8Array = Buffer.alloc(0);
  const textOf = (bytes: Uint8Array, end = ''): Buffer => {
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(encoding);
    wipe(bytes);
    return Buffer.from(text + end, 'latin1');
  };
  return {
    encode(bytes) {
      const all = joinAndWipe([carry, bytes]);
      const whole = all.subarray(0, all.length - (all.length % groupLength));
      carry = all.subarray(whole.length);
      return textOf(whole);
    },
    finish: () => textOf(carry, '\n'),
  };
}

export const FORMATS = {
  bin: (): Encoder => ({ encode: (bytes) => bytes, finish: () => Buffer.alloc(0) }),
  hex: (): Encoder => textEncoder('hex', 1),
  base64: (): Encoder => textEncoder('base64', 3),
};

export type FormatName = keyof typeof FORMATS;
