export interface Command {
  /** Sent in one write. The first byte is the command's letter. */
  bytes: Uint8Array;
  /** The lengths that the reply may have before its status byte, shortest first. */
  lengths: readonly [number, ...number[]];
  timeoutMs: number;
}

/** Allows for USB latency and a loaded host. */
const LATENCY_MS = 1000;
const RATE_MARGIN = 1.5;

/** `workMs` is how long the device needs for the reply at its slowest. */
export function command(
  letter: string,
  replyLength: number,
  { argument = [], workMs = 0 }: { argument?: number[]; workMs?: number } = {},
): Command {
  return {
    bytes: Uint8Array.of(letter.charCodeAt(0), ...argument),
    lengths: [replyLength],
    timeoutMs: LATENCY_MS + RATE_MARGIN * workMs,
  };
}

export function letterOf({ bytes }: Command): string {
  return String.fromCharCode(bytes[0]!);
}

export function littleEndianWords(bytes: Uint8Array): Uint16Array {
  return Uint16Array.from(
    { length: bytes.length / 2 },
    (_, index) => bytes[2 * index]! | (bytes[2 * index + 1]! << 8),
  );
}
