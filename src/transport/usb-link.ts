import { messageOf } from '../support/errors.js';
import { wipe } from '../support/wipe.js';
import { Inbox } from './inbox.js';
import { closedError, lostError, WRITE_TIMEOUT_MS } from './transport.js';
import type { Transport, TransportKind } from './transport.js';
import type { UsbDevice, UsbEndpoint } from './usb-devices.js';
import type { UsbFraming } from './usb-framing.js';

// A transfer that times out loses what it had gathered, so a long one outlasts any reply. One
// packet cannot be half gathered; its time-out is short because closing has to wait for it.
const LONG_TRANSFER_TIMEOUT_MS = 2500;
const ONE_PACKET_TIMEOUT_MS = 100;
const IDLE_LOOK_MS = 500;
const GET_STATUS = { requestType: 'standard', recipient: 'device', request: 0, value: 0, index: 0 };

export interface ClaimedInterface {
  device: UsbDevice;
  input: UsbEndpoint;
  output: UsbEndpoint;
  /** Undoes the claim. Never rejects. */
  release(): Promise<void>;
}

/** A transport over a pair of bulk endpoints. */
export class UsbLink implements Transport {
  readonly #inbox = new Inbox();
  readonly ended = this.#inbox.ended;
  #reading: Promise<void> | undefined;
  #writing: Promise<void> | undefined;
  #looking: Promise<void> | undefined;
  #wasUsed = false;
  #closing: Promise<void> | undefined;

  constructor(
    readonly kind: TransportKind,
    readonly name: string,
    private readonly claimed: ClaimedInterface,
    private readonly framing: UsbFraming,
    readonly chipId?: string,
    readonly maxBytesPerSecond?: number,
  ) {
    const timer = setInterval(() => this.#lookIfIdle(), IDLE_LOOK_MS).unref();
    void this.ended.then(() => clearInterval(timer));
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.#wasUsed = true;
    if (this.#looking) await this.#looking;
    this.#inbox.throwIfFailed();
    const { device, output } = this.claimed;
    this.#writing = device.transferOut(output.endpointNumber, bytes, WRITE_TIMEOUT_MS).then(
      () => undefined,
      (error: unknown) => this.#failUnlessTimeout(error),
    );
    await this.#writing;
    this.#inbox.throwIfFailed();
  }

  read(wanted: number, timeoutMs: number): Promise<Uint8Array> {
    const result = this.#inbox.take(wanted, timeoutMs);
    this.#keepReading();
    return result;
  }

  close(): Promise<void> {
    this.#inbox.fail(closedError(this.name));
    // A transfer cannot be cancelled, and closing with one pending throws.
    this.#closing ??= Promise.all([this.#reading, this.#writing, this.#looking]).then(() =>
      this.claimed.release(),
    );
    return this.#closing;
  }

  /** Only a request shows that the device has gone. This one is answered by its USB chip alone. */
  #lookIfIdle(): void {
    const isIdle = !this.#wasUsed && !this.#reading && !this.#looking && !this.#closing;
    this.#wasUsed = false;
    if (!isIdle) return;
    this.#looking = this.claimed.device
      .controlTransferIn(GET_STATUS, 2, ONE_PACKET_TIMEOUT_MS)
      .then(undefined, (error: unknown) => {
        if (/disconnect|no such device|errno 19\b/i.test(messageOf(error)))
          this.#inbox.fail(lostError(this.name, error));
      })
      .then(() => (this.#looking = undefined));
  }

  #keepReading(): void {
    if (this.#reading !== undefined || this.#inbox.missing <= 0) return;
    this.#reading = this.#transferIn().then(() => {
      this.#reading = undefined;
      this.#keepReading();
    });
  }

  async #transferIn(): Promise<void> {
    const { device, input } = this.claimed;
    // Whole packets only: the rest of one that a read ends inside is dropped without a word.
    const packets = Math.ceil(this.#inbox.missing / (input.packetSize - this.framing.headerLength));
    const timeoutMs = packets === 1 ? ONE_PACKET_TIMEOUT_MS : LONG_TRANSFER_TIMEOUT_MS;
    try {
      const length = packets * input.packetSize;
      const { data } = await device.transferIn(input.endpointNumber, length, timeoutMs);
      if (data === undefined) throw new Error('endpoint stalled');
      const transfer = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
      const payload = this.framing.payload(transfer, input.packetSize);
      if (payload.length > 0) this.#inbox.put(payload);
      wipe(payload, transfer);
    } catch (error) {
      this.#failUnlessTimeout(error);
    }
  }

  #failUnlessTimeout(error: unknown): void {
    if (!/cancelled|timed? ?out/i.test(messageOf(error))) {
      this.#inbox.fail(lostError(this.name, error));
    }
  }
}
