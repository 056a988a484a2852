import { GetrndError } from '../../support/errors.js';
import { joinAndWipe, wipe } from '../../support/wipe.js';
import { LINK_HINT, type Line } from '../line.js';
import { CAUTIOUS, WHITENING_HIDES } from './generator.js';
import type { Decode, Mode, StreamGenerator, StreamSpec } from './generator.js';

/** After these baud rates, the next one chooses the mode. A mode outlives the port's close. */
const KNOCK = [110, 300, 110];
const MODE_BAUD = { whitened: 300, raw: 19_200 };
/** The time at each baud rate, in the first and the second try. The maker's scripts differ in this. */
const DWELL_MS = [60, 500];
const CHANGE_MS = 1500;

/** The top two bits of a raw frame's bytes count 0 to 3. Each junction's sample has 4 bits, then 6. */
const FRAME = 4;
/** So many bytes that count 0 to 3 are raw frames: whitened bytes do that with odds of 2^−126. */
const PROOF_OF_FRAMES = 64;

const placeInFrame = (byte: number): number => byte >> 6;

/** Returns the length of the longest stretch whose top bits count 0 to 3, as in raw frames. */
function longestFraming(bytes: Uint8Array): number {
  let longest = 0;
  let run = 0;
  for (let at = 0; at < bytes.length; at++) {
    run =
      at > 0 && placeInFrame(bytes[at]!) === (placeInFrame(bytes[at - 1]!) + 1) % FRAME
        ? run + 1
        : 1;
    if (run > longest) longest = run;
  }
  return longest;
}

async function setMode(line: Line, mode: keyof typeof MODE_BAUD): Promise<void> {
  const { transport } = line;
  let hasHeard = false;
  for (const dwellMs of DWELL_MS) {
    for (const [step, baud] of [...KNOCK, MODE_BAUD[mode]].entries()) {
      await transport.setBaud?.(baud);
      if (step < KNOCK.length) await new Promise((resolve) => setTimeout(resolve, dwellMs));
      // The maker's scripts reopen the port here. Toggling DTR looks the same to the device, and keeps our lock.
      await transport.setDtr?.(false);
      await transport.setDtr?.(true);
    }
    await transport.discard?.();
    for (const deadlineMs = line.clockMs + CHANGE_MS; line.clockMs < deadlineMs;) {
      const bytes = await line.collect(4 * PROOF_OF_FRAMES, CHANGE_MS);
      const isRaw = longestFraming(bytes) >= PROOF_OF_FRAMES;
      hasHeard ||= bytes.length > 0;
      wipe(bytes);
      if (bytes.length >= 4 * PROOF_OF_FRAMES && isRaw === (mode === 'raw')) return;
    }
  }
  if (!hasHeard)
    throw new GetrndError('link-silent', `${transport.name}: the device is silent`, LINK_HINT);
  const sign = mode === 'raw' ? 'it sends no raw frames' : 'it still sends raw frames';
  const hint = 'Check that it is a TrueRNGpro, on a port that passes changes of baud rate on.';
  throw new GetrndError(
    'link-garbled',
    `${transport.name}: ${mode} mode did not start: ${sign}`,
    hint,
  );
}

/** Restores whitened mode as the process exits. It cannot check the result, so it uses the slower timing. */
function setWhitenedSync({ transport }: Line): void {
  if (transport.setBaudSync === undefined) return;
  const neverSet = new Int32Array(new SharedArrayBuffer(4));
  for (const baud of [...KNOCK, MODE_BAUD.whitened]) {
    transport.setBaudSync(0);
    transport.setBaudSync(baud);
    Atomics.wait(neverSet, 0, 0, DWELL_MS.at(-1));
  }
}

const whitened: Mode = { enter: (line) => setMode(line, 'whitened') };
const raw: Mode = {
  enter: (line) => setMode(line, 'raw'),
  leave: (line) => whitened.enter(line),
  leaveSync: setWhitenedSync,
};

/** Takes the low 8 bits of these junctions' samples in turn, since an XOR would hide a dead one. */
function junctions(...chosen: number[]): StreamSpec {
  const createDecoder = (): Decode => {
    /** Bytes that are not yet a whole frame, or too few to be known for frames. */
    let carry: Uint8Array = new Uint8Array(0);
    let isInStep = false;
    return (bytes) => {
      const all = joinAndWipe([carry, bytes]);
      carry = all;
      if (longestFraming(all) < all.length) {
        wipe(all);
        carry = new Uint8Array(0);
        isInStep = false;
        return undefined;
      }
      if (all.length < PROOF_OF_FRAMES && !isInStep) return new Uint8Array(0);
      isInStep = true;
      let at = (FRAME - placeInFrame(all[0] ?? 0)) % FRAME;
      const samples = new Uint8Array(
        chosen.length * Math.max(0, Math.floor((all.length - at) / FRAME)),
      );
      for (let count = 0; count < samples.length; at += FRAME) {
        for (const junction of chosen) {
          samples[count] = (all[at + 2 * junction]! << 6) | (all[at + 2 * junction + 1]! & 63);
          count++;
        }
      }
      wipe(all.subarray(0, at));
      carry = all.subarray(at);
      return samples;
    };
  };
  return { ...CAUTIOUS, mode: raw, width: FRAME / chosen.length, createDecoder };
}

const refuseFrames: Decode = (bytes) => {
  if (longestFraming(bytes) < PROOF_OF_FRAMES) return bytes;
  wipe(bytes);
  return undefined;
};

export const trueRngPro: StreamGenerator = {
  name: 'truerngpro',
  model: 'TrueRNGpro',
  usb: { '16d0:0aa0': 'TrueRNGpro', '04d8:ebb5': 'TrueRNGpro V2' },
  bytesPerSecond: 435_000,
  sources: {
    combined: junctions(0, 1),
    noise1: { ...junctions(0), conditioner: 'none' },
    noise2: { ...junctions(1), conditioner: 'none' },
    whitened: { ...CAUTIOUS, mode: whitened, createDecoder: () => refuseFrames },
  },
  note: `with the source "whitened", ${WHITENING_HIDES}`,
};
