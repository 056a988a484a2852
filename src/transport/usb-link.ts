import { wipe } from '../support/wipe.js';
import { Inbox } from './inbox.js';
import { closedError, lostError } from '../support/link-errors.js';
import { WRITE_TIMEOUT_MS, type Transport } from './transport.js';
import { usbAddressOf, findUsbDevice, type UsbDevice, type UsbEndpoint } from './usb-devices.js';
import { ftdiPayload, MODEM_STATUS_LENGTH } from './ftdi-line.js';

// A transfer that times out loses its data, so one of several packets gets more time than any reply
// needs. One packet cannot be half received, and gets a short time-out because `close` must wait for
// it.
const LONG_TRANSFER_TIMEOUT_MS = 2500;
const ONE_PACKET_TIMEOUT_MS = 100;
/** The library's clock may tick more coarsely than ours. */
const CLOCK_SLACK_MS = 20;
const IDLE_PING_MS = 500;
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
  #pinging: Promise<void> | undefined;
  #wasUsed = false;
  #closing: Promise<void> | undefined;

  constructor(
    readonly kind: 'usb-bulk' | 'ftdi-usb',
    readonly name: string,
    private readonly claimed: ClaimedInterface,
    readonly chipId?: string,
    readonly maxBytesPerSecond?: number,
  ) {
    const timer = setInterval(() => this.#pingIfIdle(), IDLE_PING_MS).unref();
    void this.ended.then(() => clearInterval(timer));
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.#wasUsed = true;
    if (this.#pinging) await this.#pinging;
    this.#inbox.throwIfFailed();
    const { device, output } = this.claimed;
    this.#writing = this.#transfer(WRITE_TIMEOUT_MS, () =>
      device.transferOut(output.endpointNumber, bytes, WRITE_TIMEOUT_MS),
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
    this.#closing ??= Promise.all([this.#reading, this.#writing, this.#pinging]).then(() =>
      this.claimed.release(),
    );
    return this.#closing;
  }

  /** Detects the unplug of an idle device, with a status request that only its USB chip sees. */
  #pingIfIdle(): void {
    const isIdle = !this.#wasUsed && !this.#reading && !this.#pinging && !this.#closing;
    this.#wasUsed = false;
    if (!isIdle) return;
    const { device } = this.claimed;
    this.#pinging = device
      .controlTransferIn(GET_STATUS, 2, ONE_PACKET_TIMEOUT_MS)
      .then(undefined, async (error: unknown) => {
        if (!(await findUsbDevice(device, usbAddressOf(device))))
          this.#inbox.fail(lostError(this.name, error));
      })
      .then(() => {
        this.#pinging = undefined;
      });
  }

  #keepReading(): void {
    if (this.#reading !== undefined || this.#inbox.missing <= 0) return;
    this.#reading = this.#transferIn().then(() => {
      this.#reading = undefined;
      this.#keepReading();
    });
  }

  #transferIn(): Promise<void> {
    const { device, input } = this.claimed;
    const isFtdi = this.kind === 'ftdi-usb';
    const dataLength = input.packetSize - (isFtdi ? MODEM_STATUS_LENGTH : 0);
    // Ask for whole packets: if a read ends inside one, the rest of it is silently dropped.
    const packets = Math.ceil(this.#inbox.missing / dataLength);
    const timeoutMs = packets === 1 ? ONE_PACKET_TIMEOUT_MS : LONG_TRANSFER_TIMEOUT_MS;
    return this.#transfer(timeoutMs, async () => {
      const length = packets * input.packetSize;
      const { data } = await device.transferIn(input.endpointNumber, length, timeoutMs);
      if (data === undefined) throw new Error('endpoint stalled');
      const transfer = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
      const payload = isFtdi ? ftdiPayload(transfer, input.packetSize) : transfer;
      if (payload.length > 0) this.#inbox.put(payload);
      wipe(payload, transfer);
    });
  }

  /** Runs a transfer. Errors from `usb` have no codes, so we take any error before the time-out for an unplug. */
  async #transfer(timeoutMs: number, run: () => Promise<unknown>): Promise<void> {
    const timeoutAtMs = performance.now() + timeoutMs - CLOCK_SLACK_MS;
    try {
      await run();
    } catch (error) {
      if (performance.now() < timeoutAtMs) this.#inbox.fail(lostError(this.name, error));
    }
  }
}
