import { isSameSerial } from '../discovery/locate.js';
import { emulatorMixed, namedTwice } from '../discovery/roster.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import { warmUp } from '../entropy/warm-up.js';
import { reopener } from '../sources/reopen.js';
import type { DeviceInfo, ReplySource } from '../sources/source.js';
import { abortable, afterReadyIo } from '../support/abortable.js';
import { GetrndError, hasCode } from '../support/errors.js';
import { notifyProcess, type Notify } from '../support/notice.js';
import { closedError } from '../transport/transport.js';
import { CheckedSource, type Neighbours } from './checked-source.js';
import { COMBINERS, type Combiner } from './combine.js';
import { isRandomnessFailure, rememberIfFailed } from './history.js';
import { PoolMember, type DeviceStats, type MemberStatus, type Opening } from './member.js';
import type { DrawOptions, PoolOptions } from './options.js';
import { ReadQueue } from './read-queue.js';
import { repeatFinder } from './repeats.js';

/** How long the first member waits for the others, so that a twin is found before a byte is out. */
const STRAGGLER_MS = 500;

/** What a caller decides for itself. */
export interface PoolRules {
  /** Picks among the devices that were chosen. */
  pick?: <T>(selectors: T[]) => T[];
  /** Sees each device that opens. It may throw, or change how that one is drawn on. */
  admit?: (source: ReplySource) => DrawOptions | void;
  /** With `all`, takes the devices that are plugged in later even without `wait`. */
  keepsLooking?: boolean;
  /** Work to get done while the first device's line is drained. */
  meanwhile?: () => void;
}

/** Once a process. */
const WARM_UP = warmUp();

interface Output {
  conditioner: ConditionerName | undefined;
  queue: ReadQueue;
  combine: Combiner;
}

/** One device or several as one source. It decides what follows when a member comes, goes or fails. */
export class DevicePool {
  #onStarted!: () => void;
  readonly members: PoolMember[] = [];
  /** The bytes of each member through its own conditioner. */
  readonly queue: ReadQueue;
  /** Called on each change of a member's state. */
  onChange: (member: PoolMember) => void = () => undefined;
  /** Resolves with why the whole pool stopped. Its devices stay open until `close`. */
  readonly ended: Promise<Error>;
  /** Resolves when the first bytes have been asked for, and have passed the start-up test. */
  readonly started = new Promise<void>((resolve) => (this.#onStarted = resolve));
  readonly #stop = new AbortController();
  readonly #notify: Notify;
  readonly #outputs: Output[] = [];
  readonly #lives: Promise<void>[] = [];
  readonly #told = new Map<PoolMember, { state: string; problem?: string }>();
  readonly #watchers = new Set<() => void>();
  readonly #findRepeats = repeatFinder((error) => this.fail(error));
  readonly #idleWork = this.#prepare();
  #phase: 'unused' | 'starting' | 'running' = 'unused';
  #outlastsMembers = false;
  #failure: Error | undefined;

  constructor(
    private readonly options: PoolOptions,
    private readonly rules: PoolRules,
  ) {
    this.#notify = options.onNotice ?? notifyProcess;
    this.queue = this.#addOutput(undefined);
    this.ended = new Promise((resolve) =>
      this.#stop.signal.addEventListener('abort', () => resolve(this.#failure!)),
    );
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
  get sources(): CheckedSource[] {
    return this.members.flatMap(({ checked }) => checked ?? []);
  }

  get stopped(): AbortSignal {
    return this.#stop.signal;
  }

  get failure(): Error | undefined {
    return this.#failure;
  }

  /** Whether reads can expect bytes now. */
  get isSound(): boolean {
    return !this.#failure && this.#enough(({ state, isOpen }) => state === 'ready' && isOpen);
  }

  /** Whether enough members are sound, or may be once their start-up tests are over. */
  get isHopeful(): boolean {
    return this.#enough(({ state }) => state === 'ready' || state === 'starting');
  }

  /** Resolves when enough of them are open. On failure the pool is closed. */
  async open(selectors: (string | undefined)[]): Promise<this> {
    const members = selectors.map((selector) => this.#createMember(selector));
    this.members.push(...members);
    this.#lives.push(...members.map((member) => member.live()));
    try {
      await abortable(this.whenOpen(), this.options.signal);
      return this;
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  /** Takes in a device that came later, or rejects with why not. A lost member is left to find its own. */
  async add(selector: string): Promise<void> {
    const notify: Notify = (notice) => void (notice.kind === 'retry' || this.#notify(notice));
    const reopen = this.#reopener(selector, notify);
    const source = await reopen();
    const { model, serial } = source.info;
    const former = this.members.find(
      ({ isOpen, status: { info } }) => !isOpen && info?.model === model && info.serial === serial,
    );
    if (former !== undefined || this.#failure !== undefined) {
      await source.close();
      if (former?.state === 'failed') throw former.error!;
      return;
    }
    const member = this.#createMember(selector, await this.#check(source, notify), reopen);
    if (this.#failure !== undefined) return source.close();
    this.#notify({
      kind: 'warning',
      message: `the ${model} ${serial} on ${selector} is new, and joins after its start-up test`,
    });
    this.members.push(member);
    this.#lives.push(member.live());
  }

  whenOpen(): Promise<void> {
    return this.#muster(({ isOpen }) => isOpen);
  }

  /** From now on reads wait while no member is sound, and never fail for that. */
  outlastMembers(): void {
    this.#outlastsMembers = true;
  }

  /** The members' bytes through one conditioner, whatever their own. */
  queueThrough(conditioner: ConditionerName): ReadQueue {
    const own = this.members.length === 1 ? this.sources[0]?.settings.conditioner : undefined;
    if (conditioner === (own ?? this.options.condition)) return this.queue;
    const output = this.#outputs.find((found) => found.conditioner === conditioner);
    return output?.queue ?? this.#addOutput(conditioner);
  }

  /** Throws away what is ready, so that the next bytes are fresh. */
  discard(): void {
    for (const { queue } of this.#outputs) queue.discard();
    if (this.#phase === 'running') this.#supply();
  }

  /** Stops the bytes for good. The first cause is the one that every later read reports. */
  fail(error: Error): void {
    this.#failure ??= error;
    for (const { queue } of this.#outputs) queue.fail(error);
    this.#stop.abort(error);
    for (const watch of this.#watchers) watch();
  }

  async close(): Promise<void> {
    this.fail(closedError(this.members.map(({ name }) => name).join(', ')));
    await Promise.all(this.#lives);
    await Promise.all(this.sources.map(({ source }) => source.close()));
  }

  *#prepare(): Generator<void> {
    yield this.rules.meanwhile?.();
    yield* WARM_UP;
  }

  #addOutput(conditioner: ConditionerName | undefined): ReadQueue {
    const queue = new ReadQueue(() => this.#supply());
    const combine = COMBINERS[this.options.combine ?? 'interleave'](this.members, conditioner);
    if (this.#failure !== undefined) queue.fail(this.#failure);
    this.#outputs.push({ conditioner, queue, combine });
    return queue;
  }

  /** Gives the ready replies to the outputs that want them, in turn, and asks for more. */
  #supply(): void {
    if (this.#phase === 'unused') this.#start();
    while (this.#phase === 'running' && this.#failure === undefined) {
      const outputs = this.#outputs;
      let bytes: Uint8Array | undefined;
      let isWanted = false;
      const turn = outputs.findIndex(({ queue, combine }) => {
        if (!queue.wantsMore) return false;
        isWanted = true;
        return (bytes = combine()) !== undefined;
      });
      if (turn < 0) return void (isWanted && this.members.forEach((member) => member.pull()));
      const output = outputs[turn]!;
      if (outputs.length > 1) outputs.push(...outputs.splice(turn, 1));
      output.queue.put(bytes!);
    }
  }

  #start(): void {
    this.#phase = 'starting';
    for (const member of this.members) member.pull();
    this.#muster(({ state }) => state === 'ready')
      .then(() => {
        this.#phase = 'running';
        this.#supply();
        this.#onStarted();
      })
      .catch((error: Error) => this.fail(error));
  }

  /** Waits until enough members have arrived, and a little longer for any that are on their way. */
  #muster(hasArrived: (member: PoolMember) => boolean): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    let watch: () => void;
    const isOnItsWay = (member: PoolMember): boolean =>
      member.state === 'starting' && !hasArrived(member);
    return new Promise<void>((resolve, reject) => {
      watch = () => {
        if (this.#failure !== undefined) return reject(this.#failure);
        if (!this.#enough(hasArrived)) return;
        if (this.members.some(isOnItsWay)) timer ??= setTimeout(resolve, STRAGGLER_MS);
        else resolve();
      };
      this.#watchers.add(watch);
      watch();
    }).finally(() => {
      clearTimeout(timer);
      this.#watchers.delete(watch);
    });
  }

  #enough(test: (member: PoolMember) => boolean): boolean {
    return this.options.combine === 'xor' ? this.members.every(test) : this.members.some(test);
  }

  #createMember(
    selector: string | undefined,
    first?: CheckedSource,
    reopen?: () => Promise<ReplySource>,
  ): PoolMember {
    // The repeated tries of an absent member are no news.
    const notify: Notify = (notice) => {
      if (member.state !== 'absent' || notice.kind !== 'retry') this.#notify(notice);
    };
    const find = reopen ?? this.#reopener(selector, notify);
    const open = async (): Promise<Opening> => {
      const refuse = (error: unknown): Promise<never> =>
        Promise.reject(this.#otherNameOf(member) ?? (error as Error));
      const checked = first ?? (await this.#check(await find().catch(refuse), notify));
      first = undefined;
      const compare = this.#findRepeats(member);
      const mayMeetAgain = (): boolean =>
        this.members.length > 1 || !!this.options.wait || this.#outlastsMembers;
      const neighbours: Neighbours = {
        compare: (marks) => mayMeetAgain() && compare(marks),
        // Another device stands idle until its reply has been read.
        giveWay: () => (this.members.length > 1 ? afterReadyIo() : undefined),
      };
      return { checked, neighbours };
    };
    const changed = (): void => this.#changed(member);
    const member: PoolMember = new PoolMember(selector, {
      open,
      changed,
      notify,
      stopped: this.stopped,
    });
    return member;
  }

  #reopener(selector: string | undefined, notify: Notify): () => Promise<ReplySource> {
    const { options, stopped: signal } = this;
    // Setting a profile changes a device, so it is no job for whichever is free.
    const onlyDevice = options.onlyDevice ?? options.profile !== undefined;
    return reopener(selector, { ...options, onlyDevice, signal, notify, idleWork: this.#idleWork });
  }

  /** Takes over `source`, and closes it on failure. */
  async #check(source: ReplySource, notify: Notify): Promise<CheckedSource> {
    try {
      if (this.sources.some((other) => mixesEmulator(other.source.info, source.info)))
        throw emulatorMixed();
      const options = { ...this.options, ...this.rules.admit?.(source) };
      const checked = new CheckedSource(source, options, notify);
      if (options.profile !== undefined)
        await abortable(checked.setProfile(options.profile), this.#stop.signal);
      return checked;
    } catch (error) {
      rememberIfFailed(source.info, error);
      await source.close();
      throw error;
    }
  }

  /** A serial number shows itself as a second name only when the device turns out to be ours. */
  #otherNameOf(member: PoolMember): GetrndError | undefined {
    const other = this.members.find(
      (found) => found !== member && isSameSerial(found.checked?.source.info.serial, member.name),
    );
    return other && namedTwice(other.name, member.name);
  }

  #changed(member: PoolMember): void {
    const { state, error } = member;
    const told = this.#told.get(member);
    if (told?.state !== state || told.problem !== error?.message) {
      this.#told.set(member, { state, problem: error?.message });
      if (state === 'absent' || state === 'failed') this.#lose(member, error!, told === undefined);
      this.onChange(member);
    }
    for (const watch of this.#watchers) watch();
    if (this.#phase === 'unused') return;
    if (state === 'starting') member.pull();
    this.#supply();
  }

  #lose(member: PoolMember, error: Error, atFirstTry: boolean): void {
    if (member.state === 'failed') {
      if (!isRandomnessFailure(error)) return this.fail(error);
      for (const { queue } of this.#outputs) queue.discard();
    }
    // Just after a plug-in, udev and ModemManager make these pass; at the first try they will last.
    const willLast = atFirstTry && hasCode(error, 'busy', 'no-permission', 'native-module');
    const mayGiveBytes = (one: PoolMember): boolean =>
      one.state === 'absent'
        ? !!this.options.wait && !(one === member && willLast)
        : one.state !== 'failed';
    if (this.#enough(mayGiveBytes) || this.#outlastsMembers) {
      const meanwhile = this.isHopeful ? 'it is dropped until it is back' : 'waiting for a device';
      const forGood = `it is dropped for good. ${(error as GetrndError).hint ?? ''}`;
      const next = member.state === 'failed' ? forGood : meanwhile;
      return this.#notify({ kind: 'warning', message: `${error.message}; ${next}` });
    }
    const verdict = this.members.find(({ state }) => state === 'failed')?.error ?? error;
    if (verdict !== error) this.#notify({ kind: 'warning', message: error.message });
    this.fail(verdict);
  }
}

/** That a server runs on the emulator shows only once it has answered. */
function mixesEmulator(open: DeviceInfo, opening: DeviceInfo): boolean {
  return open.emulated !== opening.emulated && (open.emulated ? open : opening).family === 'server';
}
