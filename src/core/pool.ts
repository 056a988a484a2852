import { abortable, pause } from '../support/abortable.js';
import { GetrndError } from '../support/errors.js';
import { closedError } from '../support/link-errors.js';
import { guarded, type Notify } from '../support/notice.js';
import { wipe } from '../support/wipe.js';
import { BlockBuffer } from './buffer.js';
import type { Connection } from './connection.js';
import { NumberDraws } from './draws.js';
import { DuplicateFinder } from './duplicates.js';
import { Keys } from './keys.js';
import { areEnough, availabilityOf, stopReasonAfterLoss } from './policy.js';
import type { Availability, PoolSettings } from './policy.js';
import { Readers } from './readers.js';
import type { DeviceStats, MemberStatus, Slot } from './slot.js';

/** How long the first device waits for the others, so that duplicate bytes are found before any go out. */
const STRAGGLER_MS = 500;
/** A server prefetches no more than its devices give in this time. */
const PREFETCH_SECONDS = 60;
const SILENCE_POLL_MS = 250;
const SILENT_WRITER = new GetrndError('link-silent', 'its writer is silent');

/** One device or several as one source. It reads from them while bytes are wanted. */
export class Pool {
  readonly slots: Slot[] = [];
  /** The only way to get bytes: `read`, `take` or `takeReady`. */
  readonly readers: Readers;
  readonly draws = new NumberDraws(this);
  /** If the user's listener throws, the pool stops with that error and closes. */
  readonly notify: Notify;
  /** Each is called when a slot or the whole pool has changed its state. */
  readonly watchers = new Set<() => void>();
  readonly #stopper = new AbortController();
  readonly stopped: AbortSignal = this.#stopper.signal;
  /** Resolves with the reason why the pool stopped. Its devices stay open until `close`. */
  readonly ended = this.until(() => this.stopped.aborted).then(() => this.stopReason!);
  /** The connections whose bytes may go out now. */
  suppliers: Connection[] = [];
  readonly #buffer: BlockBuffer;
  #keys: Keys | undefined;
  #duplicates: DuplicateFinder | undefined;
  readonly #slotRuns: Promise<void>[] = [];
  readonly #beingRead = new Set<Connection>();
  /** How many devices are being looked for or opened, and have no slot yet. */
  #expectedDevices = 0;
  #isServer = false;
  #mostPrefetchBytes = 0;
  /** For how long a server goes on giving the buffered bytes of a silent pipe. */
  #mostSilenceMs = Infinity;
  /** An `idle` pool is open, but asks its devices for no bytes until a reader does. */
  #phase: 'opening' | 'idle' | 'starting' | 'running' = 'opening';

  constructor(readonly settings: PoolSettings) {
    this.notify = guarded(settings.notify, (error) => {
      this.stop(error);
      void this.close();
    });
    this.#buffer = new BlockBuffer(settings.combine, () => this.suppliers);
    this.readers = new Readers(this.#buffer, this.stopped, () => this.#supply());
  }

  /** Created on first use, because creating it runs a known-answer test that a download does not need. */
  get keys(): Keys {
    this.#keys ??= new Keys(this);
    return this.#keys;
  }

  get stopReason(): Error | undefined {
    return this.stopped.reason as Error | undefined;
  }

  get statuses(): MemberStatus[] {
    return this.slots.map(({ status }) => status);
  }

  get stats(): DeviceStats {
    const total = (key: keyof DeviceStats): number =>
      this.statuses.reduce((sum, status) => sum + status[key], 0);
    return { alarms: total('alarms'), retries: total('retries') };
  }

  /** The latest connection of each slot that has had one. */
  get connections(): Connection[] {
    return this.slots.map(({ connection }) => connection).filter((one) => one !== undefined);
  }

  get bufferedBytes(): number {
    return this.#buffer.available();
  }

  /** The one state from which a server answers probes, and serves, delays or refuses requests. */
  get availability(): Availability {
    if (this.stopped.aborted) return 'down';
    const availability = availabilityOf(this.slots, this.settings.combine);
    if (availability === 'sound') return this.#phase === 'running' ? 'sound' : 'starting';
    return this.#expectedDevices > 0 ? 'starting' : availability;
  }

  /** Makes a server's clients wait, and not give up, while `search` looks for a device. */
  async whileExpectingDevice<T>(search: () => Promise<T>): Promise<T> {
    this.#expectedDevices++;
    try {
      return await search();
    } finally {
      this.#expectedDevices--;
      this.#review();
    }
  }

  /** Adds a device. Only a pool that interleaves and `keepsLooking` may get one after `whenOpen`. */
  add(slot: Slot, connect: () => Promise<Connection>): void {
    const connectAndCompare = async (): Promise<Connection> => {
      const connection = await connect();
      connection.onSilence = () => void this.#watchSilence(slot, connection);
      if (this.settings.keepsLooking || this.slots.length > 1) {
        this.#duplicates ??= new DuplicateFinder((error) => this.stop(error));
        connection.checkUnique = this.#duplicates.checkFor(slot, connection);
      }
      return connection;
    };
    const onChange = (previousLoss?: Error): void => this.#slotChanged(slot, previousLoss);
    this.slots.push(slot);
    this.#slotRuns.push(slot.run(connectAndCompare, onChange, this.stopped));
  }

  /** Resolves when enough devices are open. Read from the pool only after that. */
  async whenOpen(): Promise<void> {
    await this.#whenEnough(({ isOpen }) => isOpen);
    if (this.#phase === 'opening') this.#phase = 'idle';
  }

  /** Starts an idle pool. Resolves once it can serve, and no device is in its first start-up test. */
  async whenTested(signal?: AbortSignal): Promise<void> {
    const isUntested = ({ state, lastLoss }: Slot): boolean => state === 'starting' && !lastLoss;
    const isSettled = (): boolean => this.availability === 'sound' && !this.slots.some(isUntested);
    signal?.throwIfAborted();
    this.#supply();
    await this.until(() => this.stopped.aborted || isSettled(), signal);
    this.stopped.throwIfAborted();
  }

  /** Makes the pool prefetch, and keep running when its devices are gone. Readers must then watch `availability`. */
  actAsServer(prefetchBytes: number, mostSilenceMs = Infinity): void {
    this.#isServer = true;
    this.#mostPrefetchBytes = prefetchBytes;
    this.#mostSilenceMs = mostSilenceMs;
    this.#review();
    this.#supply();
  }

  /** Has the next `count` bytes of a connection tested, even if no reader wants them. */
  check(connection: Connection, count: number): void {
    connection.bytesToCheck ||= count;
    this.#review();
  }

  /** Resolves once `isMet` returns true. It is asked now, and at each change of state. */
  until(isMet: () => boolean, signal?: AbortSignal): Promise<void> {
    let watch: () => void;
    const met = new Promise<void>((resolve) => {
      watch = () => {
        if (isMet()) resolve();
      };
      this.watchers.add(watch);
      watch();
    });
    return abortable(met, signal).finally(() => this.watchers.delete(watch));
  }

  /** Ends every connection, wipes the buffer, and rejects all reads with the first reason given. */
  stop(reason: Error): void {
    for (const connection of this.connections)
      connection.end(closedError(connection.source.info.port));
    this.#stopper.abort(reason);
    this.#review();
  }

  async close(): Promise<void> {
    this.stop(closedError(this.slots.map(({ name }) => name).join(', ')));
    await Promise.all(this.#slotRuns);
    await Promise.all(this.connections.map(({ source }) => source.close()));
  }

  /** Updates the suppliers and the prefetch size, wipes revoked bytes, and wakes watchers and readers. */
  #review(): void {
    const ready = this.slots.filter(({ state }) => state === 'ready');
    this.suppliers = this.availability === 'sound' ? ready.map((slot) => slot.connection!) : [];
    const rate = this.connections.reduce((sum, { source }) => sum + source.bytesPerSecond, 0);
    const fillableBytes = Math.ceil(PREFETCH_SECONDS * rate);
    this.readers.prefetchBytes = Math.min(this.#mostPrefetchBytes, fillableBytes);
    this.readers.dropRevoked();
    for (const watch of this.watchers) watch();
    if (this.#phase !== 'idle') this.#supply();
  }

  /** Serves the readers, and asks the devices for what is still wanted. */
  #supply(): void {
    if (this.#phase === 'idle') this.#start().catch(() => undefined); // Rejects only once stopped.
    try {
      this.readers.serve();
    } catch (error) {
      return this.stop(error as Error); // For example, a conditioner failed its known-answer test.
    }
    if (this.#phase === 'opening' || this.stopped.aborted) return;
    for (const slot of this.slots) void this.#readWhileWanted(slot);
  }

  async #start(): Promise<void> {
    this.#phase = 'starting';
    await this.#whenEnough(({ state }) => state === 'ready');
    this.#phase = 'running';
    this.#review();
  }

  /** Waits until enough slots have arrived, and a little longer for any that are on their way. */
  async #whenEnough(hasArrived: (slot: Slot) => boolean): Promise<void> {
    const { slots, stopped } = this;
    await this.until(() => areEnough(slots, this.settings.combine, hasArrived), stopped);
    const allCame = (): boolean =>
      slots.every((slot) => hasArrived(slot) || slot.state !== 'starting');
    await Promise.race([this.until(allCame), pause(STRAGGLER_MS, stopped)]);
    stopped.throwIfAborted();
  }

  /** Moves replies from a slot's connection to the buffer, while there is a reason to read. */
  async #readWhileWanted(slot: Slot): Promise<void> {
    const { connection } = slot;
    if (connection === undefined || this.#beingRead.has(connection)) return;
    const isWanted = (): boolean => slot.state === 'starting' || this.readers.wants(connection);
    const isChecking = (): boolean => connection.bytesToCheck > 0;
    // The source asks `wantsMore` whether to request the next reply early. Once requested, a reply
    // is read and tested even if nobody wants it any more, so that a fault is seen.
    let isRequested = false;
    const wantsMore = (): boolean => {
      isRequested = this.#buffer.availableFrom(connection) === 0 || isWanted();
      return isRequested;
    };
    this.#beingRead.add(connection);
    while (connection.endedBy === undefined && (isRequested || isWanted() || isChecking())) {
      const isOnlyChecking = !isRequested && !isWanted();
      isRequested = false;
      const replies = await connection.read(wantsMore);
      if (isOnlyChecking && !isWanted()) wipe(...replies.map(({ bytes }) => bytes));
      else this.#buffer.put(connection, replies);
      if (replies.length > 0 && slot.state === 'starting') this.#markReady(slot);
      this.#supply();
    }
    this.#beingRead.delete(connection);
  }

  /** Takes a server's silent pipe out of use, once its bytes are used up or old, until more come. */
  async #watchSilence(slot: Slot, connection: Connection): Promise<void> {
    const { byteCount } = connection;
    const deadlineMs = performance.now() + this.#mostSilenceMs;
    while (this.#isServer && !connection.endedBy && connection.byteCount === byteCount) {
      if (this.#buffer.availableFrom(connection) === 0 || performance.now() >= deadlineMs) {
        slot.state = 'starting';
        slot.lastLoss = SILENT_WRITER;
        return this.#review();
      }
      this.#supply(); // A reader that has waited long may now take the reserve.
      await pause(SILENCE_POLL_MS, this.stopped);
    }
  }

  #markReady(slot: Slot): void {
    if (slot.lastLoss && slot.lastLoss !== SILENT_WRITER)
      this.#warn(`${slot.name} has joined, after a start-up test`);
    slot.state = 'ready';
    slot.lastLoss = undefined;
    this.#review();
  }

  #slotChanged(slot: Slot, previousLoss?: Error): void {
    if (slot.state !== 'starting') this.#handleLoss(slot, previousLoss);
    // A device that is back must show at once that it delivers, though nobody may be reading.
    else if (slot.lastLoss) void this.#readWhileWanted(slot);
    this.#review();
  }

  #handleLoss(slot: Slot, previousLoss: Error | undefined): void {
    const { message, hint = '' } = slot.lastLoss as GetrndError;
    const isFirstTry = previousLoss === undefined && slot.connection === undefined;
    const rules = { ...this.settings, isServer: this.#isServer };
    const reason = stopReasonAfterLoss(this.slots, slot, isFirstTry, rules);
    if (reason !== undefined) {
      // With no reader to reject, a failure in a reply that was read ahead would go unseen.
      const isUnseen =
        this.#phase === 'running' && this.readers.count === 0 && slot.state === 'failed';
      if (reason !== slot.lastLoss || isUnseen) this.#warn(message);
      return this.stop(reason);
    }
    const isDown = availabilityOf(this.slots, this.settings.combine) === 'down';
    const meanwhile = isDown ? 'waiting for a device' : 'it is dropped until it is back';
    const next = slot.state === 'failed' ? `it is dropped for good. ${hint}` : meanwhile;
    if (message !== previousLoss?.message) this.#warn(`${message}; ${next}`);
  }

  #warn(message: string): void {
    this.notify({ kind: 'warning', message });
  }
}
