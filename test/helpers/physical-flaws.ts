import { createHash } from 'node:crypto';
import { bitAt, setBit, shaped, type Dice, type Flaw } from './flaws.js';

// Models of oscillators, converters, buses and firmware, for the tests and for bench/sharpness.ts.
// A larger strength is always a worse generator.

/** Replaces every bit, in order, with what `next` returns. */
const everyBit =
  (start: (dice: Dice) => () => number | boolean): Flaw =>
  (bytes, dice) => {
    const next = start(dice);
    for (let at = 0; at < bytes.length; at++) {
      let byte = 0;
      for (let bit = 0; bit < 8; bit++) byte = 2 * byte + Number(next());
      bytes[at] = byte;
    }
  };

/** A sampled ring oscillator, whose jitter leaves `strength` of its phase from one bit to the next. */
export const ring = (strength: number): Flaw =>
  everyBit((dice) => {
    const jitter = Math.sqrt(-Math.log(strength) / 2) / Math.PI;
    let phase = dice.share();
    return () => {
      phase += 1 / Math.PI + jitter * dice.gaussian();
      phase -= Math.floor(phase);
      return phase >= 0.5;
    };
  });

/** The XOR of ring oscillators that have no jitter at all. */
export const rings = (count: number): Flaw =>
  everyBit((dice) => {
    const phases = Int32Array.from({ length: count }, () => dice.below(2 ** 32));
    const steps = phases.map(() => dice.below(2 ** 32));
    return () => {
      let xor = 0;
      for (let at = 0; at < count; at++) {
        phases[at]! += steps[at]!;
        xor ^= phases[at]!;
      }
      return xor >>> 31;
    };
  });

/** A latch whose servo moves its threshold against each bit, by `strength` times the noise. */
export const servo = (strength: number): Flaw =>
  everyBit((dice) => {
    let threshold = 0;
    return () => {
      const bit = dice.gaussian() < threshold;
      threshold += bit ? -strength : strength;
      return bit;
    };
  });

/** A comparator on white noise, plus 1/f noise of 20 octaves with `strength` times its amplitude. */
export const flicker = (strength: number): Flaw =>
  everyBit((dice) => {
    const octaves = Array.from({ length: 20 }, () => dice.gaussian());
    let total = octaves.reduce((sum, each) => sum + each);
    let tick = 0;
    return () => {
      tick++;
      const octave = Math.min(19, 31 - Math.clz32(tick & -tick));
      total -= octaves[octave]!;
      octaves[octave] = dice.gaussian();
      total += octaves[octave];
      return dice.gaussian() < (strength * total) / Math.sqrt(20);
    };
  });

/** A trap moves the bits' mean between two levels, and stays `dwell` bits on average. */
export const telegraph =
  (dwell: number, strength: number): Flaw =>
  (bytes, dice) => {
    let level = strength;
    let until = 0;
    shaped(strength, (at) => {
      for (; until <= at; until -= dwell * Math.log(dice.share())) level = -level;
      return level;
    })(bytes, dice);
  };

/** A tone whose frequency sweeps by 2% either way, as a spread-spectrum clock's does. */
export const sweepingTone = (period: number, strength: number): Flaw =>
  shaped(strength, (at) => {
    const radiansABit = 2e-5;
    const time = at + (0.02 * Math.sin(radiansABit * at)) / radiansABit;
    return strength * Math.sin((2 * Math.PI * time) / period);
  });

/** Cells that are read in turn. The strength is the root mean square of their means. */
export const cells =
  (count: number, strength: number): Flaw =>
  (bytes, dice) => {
    const peak = Math.sqrt(3) * strength;
    const means = Array.from({ length: count }, () => peak * (2 * dice.share() - 1));
    shaped(peak, (at) => means[at % count]!)(bytes, dice);
  };

/** A converter's low byte. The strength is the root mean square of the errors in its steps. */
export const unevenSteps =
  (strength: number): Flaw =>
  (bytes, dice) => {
    const peak = Math.sqrt(3) * strength;
    const widths = Array.from({ length: 256 }, () => 1 + peak * (2 * dice.share() - 1));
    for (let at = 0; at < bytes.length; at++)
      while ((1 + peak) * dice.share() > widths[bytes[at]!]!) bytes[at] = dice.below(256);
  };

/** The low byte of noise of 1/`strength` steps that fills only a quarter of the converter's band. */
export const oversampled =
  (strength: number): Flaw =>
  (bytes, dice) => {
    const taps = Float64Array.from({ length: 65 }, (_, at) => {
      const angle = (Math.PI * (at - 32)) / 4;
      return (angle === 0 ? 1 : Math.sin(angle) / angle) * Math.sin((Math.PI * at) / 64) ** 4;
    });
    const scale = 1 / (strength * Math.hypot(...taps));
    const noise = new Float32Array(bytes.length + taps.length).map(() => dice.gaussian());
    for (let at = 0; at < bytes.length; at++) {
      let total = 0;
      for (let tap = 0; tap < taps.length; tap++) total += taps[tap]! * noise[at + tap]!;
      bytes[at] = Math.round(scale * total) & 255;
    }
  };

/** The low byte of a detector's time tags, of which a share follow the last by just over 40 ticks. */
export const afterpulses =
  (share: number): Flaw =>
  (bytes, dice) => {
    dice.some(bytes.length, share, (at) => {
      bytes[at] = 40 - 8 * Math.log(dice.share());
    });
    for (let at = 1; at < bytes.length; at++) bytes[at]! += bytes[at - 1]!;
  };

/** A share of the words of `size` bytes equal the one before. */
export const reread =
  (size: number, share: number): Flaw =>
  (bytes, dice) =>
    dice.some(bytes.length / size - 1, share, (word) =>
      bytes.copyWithin(size * (word + 1), size * word, size * (word + 1)),
    );

/** A share of the words are `filler`, as from a register that is not ready. */
export const underrun =
  (filler: number[], share: number): Flaw =>
  (bytes, dice) =>
    dice.some(Math.floor(bytes.length / filler.length), share, (word) =>
      bytes.set(filler, word * filler.length),
    );

/** One byte of each packet is constant, or with a `step` counts. */
export const framing =
  (period: number, offset: number, step = 0): Flaw =>
  (bytes) => {
    for (let at = offset; at < bytes.length; at += period)
      bytes[at] = 0x60 + (step * (at - offset)) / period;
  };

/** Each bit correlates by `strength` with the XOR of those at `lags`, but with no single bit. */
export const parity =
  (lags: number[], strength: number): Flaw =>
  (bytes, dice) =>
    dice.some(8 * bytes.length, strength, (at) => {
      const xor = lags.reduce((bit, lag) => bit ^ bitAt(bytes, at - lag), 0);
      if (at >= Math.max(...lags)) setBit(bytes, at, xor);
    });

/** Noise with only one 1 in `bitsAFlip`, fed through a running CRC-32. */
export const crc = (bitsAFlip: number): Flaw =>
  everyBit((dice) => {
    const taps = 0xedb88320;
    let state = 0;
    return () => {
      const bit = (state & 1) ^ Number(dice.share() * bitsAFlip < 1);
      state = (state >>> 1) ^ (-bit & taps);
      return bit;
    };
  });

/** Blocks of `size` bytes, each the hash of only `bits` bits of entropy. */
export const starvedHash =
  (size: number, bits: number): Flaw =>
  (bytes, dice) => {
    for (let at = 0; at < bytes.length; at += size) {
      const input = Math.floor(
        (dice.below(2 ** 24) / 2 ** 24 + dice.share() / 2 ** 24) * 2 ** bits,
      );
      createHash('sha256').update(String(input)).digest().copy(bytes, at, 0, size);
    }
  };

/** Each row of `size` bytes is the last one moved by a byte, as when reads overlap. */
export const slidingWindow =
  (size: number): Flaw =>
  (bytes) => {
    for (let at = size; at < bytes.length; at += size) bytes.copyWithin(at, at - size + 1, at);
  };
