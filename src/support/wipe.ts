// Random bytes may become keys, so they are zeroed after use. Memory that is merely freed can
// come back, unchanged, from `Buffer.allocUnsafe`.

export function wipe(...parts: Uint8Array[]): void {
  for (const part of parts) part.fill(0);
}

/** Copies `part` into `target` and wipes it. Returns the offset after the copy. */
export function moveInto(target: Uint8Array, part: Uint8Array, at = 0): number {
  target.set(part, at);
  wipe(part);
  return at + part.length;
}

/** Moves the parts into one buffer. `Buffer.concat` would leave copies in Node's shared pool. */
export function joinAndWipe(parts: Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0]!;
  const whole = Buffer.allocUnsafeSlow(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) at = moveInto(whole, part, at);
  return whole;
}

export function sizeOf(blocks: { bytes: Uint8Array }[]): number {
  return blocks.reduce((sum, { bytes }) => sum + bytes.length, 0);
}
