import type { StreamProtocol, StreamContext } from './protocol.js';

export function trueRng({ noise }: StreamContext): StreamProtocol {
  return { next: noise };
}

/** Returns 10-bit junction samples whose low eight bits are the noise and whose mean is 512. */
function samplesOf(noise: Buffer): number[] {
  return Array.from(noise, (byte) => (byte < 128 ? 512 : 256) + byte);
}

function framesOf(noise: Buffer): Buffer {
  const frames = Buffer.alloc(2 * noise.length);
  samplesOf(noise).forEach((sample, index) => {
    const place = 2 * (index % 2);
    frames[2 * index] = (place << 6) | (sample >> 6);
    frames[2 * index + 1] = ((place + 1) << 6) | (sample & 63);
  });
  return frames;
}

export function trueRngPro(context: StreamContext): StreamProtocol {
  const { noise, even, hasFault } = context;
  // A noise file already holds raw frames, as recorded from a device.
  const isRecorded = context.settings.noiseFile !== undefined;
  const rawFrames = (): Buffer | undefined => {
    const block = noise();
    if (block === undefined) return undefined;
    const frames = isRecorded ? block : framesOf(block);
    const isDead = [hasFault('dead-noise1'), hasFault('dead-noise2')];
    if (!isDead.includes(true)) return frames;
    const still = framesOf(Buffer.of(0, 0));
    for (const [at, byte] of frames.entries())
      if (isDead[byte >> 7]) frames[at] = still[byte >> 6]!;
    return frames;
  };
  const text = (): Buffer => {
    const numbers = samplesOf(even()).map((sample, at) => `${sample}${at % 2 ? '\n' : ','}`);
    return Buffer.from(numbers.join(''));
  };
  /** The modes, by the baud rate after the 110-300-110 knock. The last two are for the maker's test. */
  const modes: Record<number, () => Buffer | undefined> = {
    300: isRecorded ? even : noise,
    19_200: rawFrames,
    1200: () => Buffer.from('9000\n'.repeat(100)),
    38_400: text,
  };
  // If baud rates cannot be seen, start in the mode that getrnd selects by default.
  let mode = modes[context.seesLine ? 300 : 19_200]!;
  let rates: number[] = [];
  return {
    next: () => mode(),
    setBaud(baud) {
      // A rate of 0 only clears DTR, and never reaches a device.
      if (baud === 0 || baud === rates.at(-1)) return;
      const hasKnocked = rates.join() === '110,300,110';
      rates = [...rates.slice(-2), baud];
      if (!hasKnocked || hasFault('stuck-mode')) return;
      mode = modes[baud] ?? mode;
      rates = [baud === 300 ? 0 : baud];
      context.flush();
    },
  };
}
