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
