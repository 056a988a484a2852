import { createHash } from 'node:crypto';

// A second implementation, from the definitions, on OpenSSL and BigInt.

export function noise(length: number, seed: string | number = 0) {
  return createHash('shake256', { outputLength: length }).update(String(seed)).digest();
}

export function blocksOf(bytes: Buffer, size: number) {
  const count = Math.floor(bytes.length / size);
  return Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

const digest = (name: string, bytes: Buffer) => createHash(name).update(bytes).digest();
const flipWords = (bytes: Buffer, size: number) => bytes.map((_, at) => bytes[at ^ (size - 1)]);

function xorshift(block: Buffer) {
  let x = block.readBigUInt64LE();
  x ^= x / 2n ** 12n;
  x ^= (x * 2n ** 25n) % 2n ** 64n;
  x ^= x / 2n ** 27n;
  const out = Buffer.alloc(8);
  out.writeBigUInt64LE((x * 2685821657736338717n) % 2n ** 64n);
  return out;
}

function sha256(block: Buffer, index: number) {
  const counter = Buffer.alloc(4);
  counter.writeUInt32LE(index);
  return flipWords(digest('sha256', flipWords(Buffer.concat([block, counter]), 4)), 4);
}

export function condition(name: string, input: Buffer, minEntropy: number) {
  if (name === 'none') return input;
  const [size, convert] = {
    sha256: [32, sha256],
    sha512: [64, (block) => flipWords(digest('sha512', flipWords(block, 8)), 8)],
    xorshift64: [8, xorshift],
    'full-entropy': [Math.ceil(320 / minEntropy), (block) => digest('sha256', block)],
  }[name];
  return Buffer.concat(blocksOf(input, size).map(convert));
}

/** For each reply-sized block of `output`, which reply it is, counting from 1; 0 for none. */
export function provenance(output: Buffer, replies: Buffer[], size: number) {
  const blocks = blocksOf(output, size);
  if (output.length % size !== 0) blocks.push(output.subarray(blocks.length * size));
  return blocks.map(
    (block) =>
      1 + replies.findIndex((r) => r.length === size && r.subarray(0, block.length).equals(block)),
  );
}

export const isRising = (numbers: number[]) =>
  numbers.every((number, index) => number > (numbers[index - 1] ?? 0));

function hashDf(input: Buffer, bits: number) {
  const block = (counter: number) =>
    digest('sha256', Buffer.concat([Buffer.of(counter, 0, 0, bits >> 8, bits), input]));
  return Buffer.concat([block(1), block(2)]).subarray(0, bits / 8);
}

/** A key of `bits`, from the replies that were hashed in and the noise that follows them. */
export const keyOf = (replies: Buffer[], rest: Buffer, bits: number, claim: number, system = '') =>
  nextKeyOf(Buffer.alloc(32), replies, rest, bits, claim, system).key;

/** The same for a later key. It takes the chain that the key before left, and returns its own. */
export function nextKeyOf(
  start: Buffer,
  replies: Buffer[],
  rest: Buffer,
  bits: number,
  claim: number,
  system = '',
) {
  const hash = (use: number, fields: Buffer[], length: number) => {
    const framed = fields.flatMap((one) => [Buffer.of(0, 0, one.length >> 8, one.length), one]);
    return hashDf(Buffer.concat([Buffer.of(use), ...framed]), length);
  };
  let chain = replies.reduce((old, reply) => hash(2, [old, reply], 256), start);
  const blocks = [];
  for (let left = bits; left > 0; left -= 256) {
    const size = Math.max(64, Math.min(left, 256));
    const count = Math.ceil(320 / claim);
    const pool = [...rest.subarray(0, count)]
      .map((byte, index) => hashDf(Buffer.of(index + 1, (index + 1) >> 8, 0, 0, byte), 2 * size))
      .reduce((a, b) => a.map((byte, at) => byte ^ b[at]));
    const fields = [chain, Buffer.from(system, 'hex'), pool];
    blocks.push(hash(0, fields, size));
    chain = hash(1, fields, 256);
    rest = rest.subarray(count);
  }
  return { key: Buffer.concat(blocks).subarray(0, bits / 8), chain };
}

/** Whether `values` are even over `size` kinds. Even ones fail a chi-square this far out once in 10^8. */
export function isEven(values: unknown[], size: number) {
  const counts = new Map();
  for (const value of values) counts.set(value, 1 + (counts.get(value) ?? 0));
  const expected = values.length / size;
  const squares = [...counts.values()].reduce((sum, count) => sum + count * count, 0);
  const spread = 2 / (9 * (size - 1));
  // Wilson and Hilferty's normal approximation, at 5.7 standard deviations.
  const limit = (size - 1) * (1 - spread + 5.7 * Math.sqrt(spread)) ** 3;
  return counts.size <= size && squares / expected - values.length < limit;
}
