export interface Encoder {
  encode(bytes: Uint8Array): Uint8Array;
  /** What is left to write at the end. */
  finish(): Buffer;
}

/** One line, however long, so that the text of a key is one word. */
function textEncoder(encoding: BufferEncoding, groupLength: number): Encoder {
  let carry: Buffer = Buffer.alloc(0);
  return {
    encode(bytes) {
      const all = Buffer.concat([carry, bytes]);
      const whole = all.length - (all.length % groupLength);
      carry = all.subarray(whole);
      return Buffer.from(all.toString(encoding, 0, whole), 'latin1');
    },
    finish: () => Buffer.from(`${carry.toString(encoding)}\n`, 'latin1'),
  };
}

export const FORMATS = {
  bin: (): Encoder => ({ encode: (bytes) => bytes, finish: () => Buffer.alloc(0) }),
  hex: (): Encoder => textEncoder('hex', 1),
  base64: (): Encoder => textEncoder('base64', 3),
};

export type FormatName = keyof typeof FORMATS;
