import { setMaxListeners } from 'node:events';
import { abortable, pause } from '../support/abortable.js';
import type { GetrndError } from '../support/errors.js';
import { guarded, notifyProcess, type Notify } from '../support/notice.js';
import { closedError } from '../transport/transport.js';
import type { DeviceStats, MemberStatus, PoolMember } from './member.js';
import type { Opening } from './opening.js';
import { checkOptions, type PoolOptions } from './options.js';
import { areEnough, outlookOf, verdictAfterLoss, type Outlook, type Rules } from './policy.js';
import { ReadQueue } from './read-queue.js';
import { Stock } from './stock.js';

/** How long the first member waits for the others, so that a twin is found before a byte is out. */
const STRAGGLER_MS = 500;
/** A server keeps no more ready than its devices' raw bytes of this time. */
const STOCK_SECONDS = 60;

/** One device or several as one source. It fills the stock, and carries out what the policy decides. */
export class DevicePool {
  readonly members: PoolMember[] = [];
  readonly queue: ReadQueue;
  /** If the user's listener throws, the pool fails with that error and closes. */
  readonly notify: Notify;
  /** Each is called when a member or the whole pool has changed its state. */
  readonly watchers = new Set<() => void>();
  readonly #stop = new AbortController();
  readonly stopped: AbortSignal = this.#stop.signal;
  failure: Error | undefined;
  /** The openings whose bytes may go out now. */
  suppliers: Opening[] = [];
  /** Resolves with why the whole pool stopped. Its devices stay open until `close`. */
  readonly ended = this.until(() => this.stopped.aborted).then(() => this.failure!);
  readonly #rules: Rules;
  readonly #lives: Promise<void>[] = [];
  #mostReady = 0;
  readonly #expected = new Set<object>();
  /** An `idle` pool asks its devices for no bytes, until a reader does. */
  #phase: 'opening' | 'idle' | 'starting' | 'running' = 'opening';

  constructor(options: PoolOptions) {
    checkOptions(options);
    setMaxListeners(0, this.stopped); // Each member and each waiting command listens.
    this.#rules = {
      combine: options.combine ?? 'interleave',
      wait: !!options.wait,
      isServer: false,
    };
    const quit = (error: Error): void => void (this.fail(error), this.close());
    this.notify = guarded(options.onNotice ?? notifyProcess, quit);
    const stock = new Stock(this.#rules.combine, () => this.suppliers);
    this.queue = new ReadQueue(stock, () => this.#supply());
  }

  get statuses(): MemberStatus[] {
    return this.members.map(({ status }) => status);
  }

  get stats(): DeviceStats {
    const total = (key: keyof DeviceStats): number =>
      this.statuses.reduce((sum, status) => sum + status[key], 0);
    return { alarms: total('alarms'), retries: total('retries') };
  }

  /** The latest opening of each member that has had one. */
  get openings(): Opening[] {
    return this.members.flatMap(({ opening }) => opening ?? []);
  }

  get outlook(): Outlook {
    if (this.failure !== undefined) return 'down';
    const outlook = outlookOf(this.members, this.#rules.combine);
    if (outlook === 'sound') return this.#phase === 'running' ? 'sound' : 'starting';
    return this.#expected.size > 0 ? 'starting' : outlook;
  }

  /** Makes readers wait for a device that is being looked for or opened. Returns what ends that. */
  expectDevice(): () => void {
    const release = (): void => void (this.#expected.delete(release) && this.#review());
    this.#expected.add(release);
    return release;
  }

  add(member: PoolMember, open: () => Promise<Opening>): void {
    this.members.push(member);
    this.#lives.push(member.live(open, (before) => this.#changed(member, before), this.stopped));
  }

  /** Resolves when enough members are open. */
  async whenOpen(): Promise<void> {
    await this.#whenEnough(({ isOpen }) => isOpen);
    if (this.#phase === 'opening') this.#phase = 'idle';
  }

  /** From now on it keeps bytes ready, and no loss of a member ends it. */
  actAsServer(readyBytes: number): void {
    this.#rules.isServer = true;
    this.#mostReady = readyBytes;
    this.#sizeStock();
    this.#supply();
  }

  /** Resolves once `isMet`, which is asked now and at each change. */
  until(isMet: () => boolean, signal?: AbortSignal): Promise<void> {
    let watch: () => void;
    const met = new Promise<void>((resolve) => {
      this.watchers.add((watch = () => void (isMet() && resolve())));
      watch();
    });
    return abortable(met, signal).finally(() => this.watchers.delete(watch));
  }

  /** Stops the bytes for good. The first cause is the one that every later read reports. */
  fail(error: Error): void {
    this.failure ??= error;
    for (const opening of this.openings) opening.end(closedError(opening.source.info.port));
    this.queue.fail(error);
    this.#stop.abort(error);
    this.#review();
  }

  async close(): Promise<void> {
    this.fail(closedError(this.members.map(({ name }) => name).join(', ')));
    await Promise.all(this.#lives);
    await Promise.all(this.openings.map(({ source }) => source.close()));
  }

  #review(): void {
    const isSound = this.outlook === 'sound';
    const ready = this.members.filter(({ state }) => isSound && state === 'ready');
    this.suppliers = ready.map(({ opening }) => opening!);
    this.#sizeStock();
    for (const watch of this.watchers) watch();
    if (this.#phase !== 'idle') this.#supply();
  }

  #sizeStock(): void {
    const rate = this.openings.reduce((sum, { source }) => sum + source.bytesPerSecond, 0);
    if (this.#mostReady > 0)
      this.queue.keptReady = Math.min(this.#mostReady, Math.ceil(STOCK_SECONDS * rate));
  }

  /** Serves the readers, and asks the members for what is still wanted. */
  #supply(): void {
    if (this.#phase === 'idle') this.#start().catch(() => undefined); // Rejects only once stopped.
    try {
      this.queue.serve();
    } catch (error) {
      return this.fail(error as Error); // A conditioner has failed its known-answer test.
    }
    if (this.#phase === 'opening') return;
    for (const member of this.members) if (!member.opening?.isPulled) void this.#pull(member);
  }

  async #start(): Promise<void> {
    this.#phase = 'starting';
    await this.#whenEnough(({ state }) => state === 'ready');
    this.#phase = 'running';
    this.#review();
  }

  /** Waits until enough members have arrived, and a little longer for any that are on their way. */
  async #whenEnough(hasArrived: (member: PoolMember) => boolean): Promise<void> {
    const { members, stopped } = this;
    await this.until(() => areEnough(members, this.#rules.combine, hasArrived), stopped);
    const allCame = (): boolean =>
      members.every((one) => hasArrived(one) || one.state !== 'starting');
    await Promise.race([this.until(allCame), pause(STRAGGLER_MS, stopped)]);
    stopped.throwIfAborted();
  }

  /** Fetches while a start-up test lasts or bytes are wanted, and tests every reply that it asks for. */
  async #pull(member: PoolMember): Promise<void> {
    const { opening } = member;
    if (opening === undefined) return;
    const { stock } = this.queue;
    const isWanted = (): boolean => member.state === 'starting' || this.queue.wants(opening);
    let hasAskedAhead = false;
    const wantsMore = (): boolean => (hasAskedAhead = stock.heldBy(opening) === 0 || isWanted());
    opening.isPulled = true;
    while (opening.endedBy === undefined && (hasAskedAhead || isWanted())) {
      hasAskedAhead = false;
      const passed = await opening.read({ wantsMore });
      stock.put(opening, passed);
      if (passed.length > 0 && member.state === 'starting') this.#join(member);
      this.#supply();
    }
    opening.isPulled = false;
  }

  #join(member: PoolMember): void {
    if (member.error) this.#warn(`${member.name} has joined, after a start-up test`);
    [member.state, member.error] = ['ready', undefined];
    this.#review();
  }

  #changed(member: PoolMember, errorBefore?: Error): void {
    if (member.state !== 'starting') this.#lose(member, errorBefore);
    // One that was lost must show at once that it delivers, though nobody may be reading.
    else if (member.error) void this.#pull(member);
    this.#review();
  }

  #lose(member: PoolMember, errorBefore: Error | undefined): void {
    const { message, hint = '' } = member.error as GetrndError;
    const isFirstTry = errorBefore === undefined && member.opening === undefined;
    const verdict = verdictAfterLoss(this.members, member, isFirstTry, this.#rules);
    if (verdict !== undefined) {
      // A failure in a reply that was read ahead may never meet a reader.
      const isUnseen =
        this.#phase === 'running' && !this.queue.hasReaders && member.state === 'failed';
      if (verdict !== member.error || isUnseen) this.#warn(message);
      return this.fail(verdict);
    }
    const isDown = outlookOf(this.members, this.#rules.combine) === 'down';
    const meanwhile = isDown ? 'waiting for a device' : 'it is dropped until it is back';
    const next = member.state === 'failed' ? `it is dropped for good. ${hint}` : meanwhile;
    if (message !== errorBefore?.message) this.#warn(`${message}; ${next}`);
  }

  #warn(message: string): void {
    this.notify({ kind: 'warning', message });
  }
}
