import { wipe } from '../../support/wipe.js';
import type { EmulatedDevice, Wire } from '../emulator.js';
import { faultsAt, type FaultName } from '../faults.js';
import { keystream, noiseFor, type Noise } from '../noise.js';
import type { EmulatorSettings } from '../settings.js';
import { SOURCE_FAULTS } from '../source-faults.js';
import { oneRng } from './onerng.js';
import type { StreamProtocol } from './protocol.js';
import { trueRngPro, trueRng } from './truerng.js';

const PROTOCOLS = { TrueRNG: trueRng, TrueRNGpro: trueRngPro, OneRNG: oneRng };

/** Faults are counted in blocks of noise of this size. */
const BLOCK = 16_000;
const TICK_MS = 5;
const PIECE = 4096;
/** The most bytes sent in a tick. It sets the unpaced rate, and limits catching up after a stall. */
const MOST_A_TICK = 32_768;

/** One emulated generator that streams, while DTR is set and the host has room. */
export class StreamEmulator implements EmulatedDevice {
  readonly #protocol: StreamProtocol;
  readonly #noise: Noise;
  readonly #junk: (length: number) => Buffer;
  #timer: NodeJS.Timeout | undefined;
  #unsent: Buffer = Buffer.alloc(0);
  #previous: Buffer | undefined;
  #blocks = 0;
  #hasDtr = true;
  #credit = 0;
  #lastTickMs = 0;

  constructor(
    private readonly settings: EmulatorSettings,
    private readonly wire: Wire,
  ) {
    this.#noise = noiseFor(settings, wire.warn);
    this.#junk = keystream(settings.seed, 'junk');
    this.#protocol = PROTOCOLS[settings.model.name as keyof typeof PROTOCOLS]({
      noise: () => this.#draw(),
      even: () => this.#junk(BLOCK),
      hasFault: (fault) => this.#hasFault(fault),
      flush: () => this.#dropUnsent(),
      seesLine: wire.seesLine ?? true,
      settings,
    });
  }

  powerUp(): void {
    this.#lastTickMs = performance.now();
    this.#timer = setTimeout(() => this.#tick(), TICK_MS);
  }

  receive(byte: number): void {
    this.#protocol.receive?.(byte);
  }

  setBaud(baud: number): void {
    this.#protocol.setBaud?.(baud);
  }

  setDtr(isSet: boolean): void {
    this.#hasDtr = isSet;
  }

  /** Never resolves: the device streams on after the host's last command, until the host goes away. */
  idle(): Promise<void> {
    return new Promise(() => undefined);
  }

  powerDown(): void {
    clearTimeout(this.#timer);
    this.#noise.close();
    this.#dropUnsent();
    if (this.#previous) wipe(this.#previous);
  }

  #hasFault(fault: FaultName): boolean {
    return faultsAt(this.settings.faults, this.#blocks).has(fault);
  }

  #dropUnsent(): void {
    wipe(this.#unsent);
    this.#unsent = Buffer.alloc(0);
  }

  #tick(): void {
    const { model, pace } = this.settings;
    const dueBytes = ((performance.now() - this.#lastTickMs) * model.bitsPerSecond) / 8000;
    this.#credit = Math.min(MOST_A_TICK, pace ? this.#credit + dueBytes : Infinity);
    this.powerUp();
    while (this.#credit >= 1) {
      if (!this.#hasDtr || this.#protocol.isPaused || this.wire.hasRoom?.() === false) break;
      if (this.#unsent.length === 0) this.#unsent = this.#damaged(this.#protocol.next());
      if (this.#hasFault('unplug')) {
        this.powerDown();
        return this.wire.unplug();
      }
      if (this.#unsent.length === 0) break;
      const piece = this.#unsent.subarray(0, Math.min(PIECE, this.#credit));
      this.#unsent = this.#unsent.subarray(piece.length);
      this.#credit -= piece.length;
      this.wire.write(piece);
    }
    // Carry over at most one piece of unused credit, so that a pause is not followed by a burst.
    this.#credit = Math.min(this.#credit, PIECE);
  }

  #draw(): Buffer | undefined {
    const data = this.#noise.draw(BLOCK, 'none');
    if (data === undefined) return undefined;
    const position = BLOCK * this.#blocks;
    this.#blocks++;
    const context = { previous: this.#previous, position, dice: this.#junk, alarmRun: 9 };
    for (const fault of faultsAt(this.settings.faults, this.#blocks))
      SOURCE_FAULTS[fault]?.(data, context);
    this.#previous ??= Buffer.alloc(BLOCK);
    this.#previous.set(data);
    return data;
  }

  #damaged(bytes: Buffer | undefined): Buffer {
    if (bytes === undefined || this.#hasFault('silence')) return Buffer.alloc(0);
    const middle = bytes.length >> 1;
    if (this.#hasFault('lost-byte')) return bytes.copyWithin(middle, middle + 1).subarray(0, -1);
    return bytes;
  }
}
