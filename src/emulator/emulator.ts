import { wipe } from '../support/wipe.js';
import { faultsAt, type FaultName } from './faults.js';
import { keystream, noiseFor, type Noise } from './noise.js';
import type { Protocol, Response } from './protocol.js';
import { Sender } from './sender.js';
import type { EmulatorSettings } from './settings.js';
import { SOURCE_FAULTS } from './source-faults.js';
import { SwiftRngProtocol } from './swiftrng-protocol.js';
import { TlProtocol } from './tl-protocol.js';

const SLOW_START_MS = 5000;
const LATE_REPLY_MS = 3000;
const OLD_REPLY_LENGTH = 16_000;
const BAD_STATUS = 7;
/** A terminal's input buffer. With no flow control, what does not fit is lost. */
const HOST_BUFFER = 4095;

export interface Wire {
  write: (bytes: Buffer) => void;
  /** Returns how many written bytes the host has yet to read. */
  unread?: () => number;
  unplug: () => void;
  warn: (message: string) => void;
  /** Whether the emulator may block the thread to keep exact time. True only in a process of its own. */
  mayBlock?: boolean;
  /** Checks whether the host can take more bytes now. Only streaming models ask. */
  hasRoom?: () => boolean;
  /** False if `setBaud` will never be called. */
  seesLine?: boolean;
}

export interface EmulatedDevice {
  powerUp(): void;
  receive(byte: number, nowMs: number): void;
  setBaud?(baud: number): void;
  setDtr?(isSet: boolean): void;
  /** Resolves when the device has nothing more to send. */
  idle(): Promise<void>;
  powerDown(): void;
}

/** One emulated TectroLabs device: a family's protocol, its noise, and the faults that were asked for. */
export class Emulator implements EmulatedDevice {
  readonly #protocol: Protocol;
  readonly #noise: Noise;
  readonly #sender: Sender;
  readonly #junk: (length: number) => Buffer;
  #awakeAtMs = 0;
  #dataReplies = 0;
  #dataBytes = 0;
  #previousData: Buffer | undefined;

  constructor(
    private readonly settings: EmulatorSettings,
    private readonly wire: Wire,
  ) {
    const { seed, model } = settings;
    const FamilyProtocol = model.family === 'tl' ? TlProtocol : SwiftRngProtocol;
    this.#protocol = new FamilyProtocol({
      settings,
      hasFault: (fault) => faultsAt(settings.faults, this.#dataReplies).has(fault),
      say: (text) => wire.write(Buffer.from(text)),
    });
    this.#noise = noiseFor(settings, wire.warn);
    this.#sender = new Sender((bytes) => this.#write(bytes), seed, wire.mayBlock ?? false);
    this.#junk = keystream(seed, 'junk');
  }

  powerUp(): void {
    const faults = faultsAt(this.settings.faults, 0);
    if (faults.has('slow-start')) this.#awakeAtMs = performance.now() + SLOW_START_MS;
    if (faults.has('old-reply')) {
      this.wire.write(Buffer.concat([this.#junk(OLD_REPLY_LENGTH), Buffer.of(0)]));
    }
  }

  /** Drops a byte that arrives during a reply, since no spec says that a device queues commands. */
  receive(byte: number, nowMs: number): void {
    if (nowMs < this.#awakeAtMs || this.#sender.busy) return;
    const response = this.#protocol.receive(byte, nowMs);
    if (response !== undefined) this.#respond(response, nowMs);
  }

  idle(): Promise<void> {
    return this.#sender.idle();
  }

  powerDown(): void {
    this.#awakeAtMs = Infinity;
    this.#protocol.stop?.();
    this.#sender.stop();
    this.#noise.close();
    this.#keepAsPrevious(undefined);
  }

  /** Wipes the last reply as it is replaced, since the emulator may share the reader's process. */
  #keepAsPrevious(data: Buffer | undefined): void {
    if (this.#previousData) wipe(this.#previousData);
    this.#previousData = data;
  }

  #write(bytes: Buffer): void {
    const { wire } = this;
    const overruns =
      wire.unread && faultsAt(this.settings.faults, this.#dataReplies).has('overrun');
    wire.write(overruns ? bytes.subarray(0, Math.max(0, HOST_BUFFER - wire.unread!())) : bytes);
  }

  #respond(response: Response, askedAtMs: number): void {
    const isData = response.kind === 'noise';
    if (isData) this.#dataReplies++;
    // A one-time fault hits its data reply only, not the commands after it.
    const schedule = this.settings.faults.filter(({ last }) => isData || last === Infinity);
    const faults = faultsAt(schedule, this.#dataReplies);
    const data = isData ? this.#drawData(response, faults) : response.bytes;
    if (data === undefined || faults.has('silence') || faults.has('skipped-reply')) return;

    if (!isData && response.failed) faults.add('bad-status');
    if (isData && faults.has('frequent-bad-status') && this.#dataReplies % 3 !== 1)
      faults.add('bad-status');
    const reply = this.#frame(data, faults);
    if (faults.has('unplug')) {
      this.wire.write(reply.subarray(0, reply.length >> 1));
      this.powerDown();
      return this.wire.unplug();
    }
    this.#sender.send(reply, {
      askedAtMs,
      bitsPerSecond: isData && this.settings.pace ? response.bitsPerSecond : undefined,
      delayMs: faults.has('late-reply') ? LATE_REPLY_MS : 0,
      ragged: faults.has('ragged'),
    });
    if (isData) this.#noise.prepare?.(data.length);
  }

  #drawData(
    { length, bias, dead }: Extract<Response, { kind: 'noise' }>,
    faults: Set<FaultName>,
  ): Buffer | undefined {
    const data = this.#noise.draw(length, faults.has('uneven') ? 'none' : bias);
    if (data === undefined) return undefined;
    if (dead) data.fill(0);
    const context = {
      previous: this.#previousData,
      position: this.#dataBytes,
      dice: this.#junk,
      alarmRun: bias === 'strong' ? 31 : 9,
    };
    this.#dataBytes += length;
    for (const fault of faults) SOURCE_FAULTS[fault]?.(data, context);
    this.#keepAsPrevious(data);
    return data;
  }

  #frame(data: Buffer, faults: Set<FaultName>): Buffer {
    if (faults.has('garbled')) return this.#junk(data.length + 4);
    const bad = faults.has('bad-status') || faults.has('lasting-bad-status');
    const middle = data.length >> 1;
    return Buffer.concat([
      data.subarray(0, middle),
      ...(faults.has('extra-byte') ? [this.#junk(1)] : []),
      data.subarray(faults.has('lost-byte') ? middle + 1 : middle),
      Buffer.of(bad ? BAD_STATUS : 0),
    ]);
  }
}
