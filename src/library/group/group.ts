import { once } from 'node:events';
import { abortable } from '../../abortable.js';
import { isSameSerial } from '../../devices/locate.js';
import { Dispenser } from '../../entropy/dispenser.js';
import { GetrndError, hasCode } from '../../errors.js';
import type { Notify } from '../../notice.js';
import { closedError } from '../../transport/transport.js';
import type { DeviceStats } from '../device.js';
import { isRandomnessFailure } from '../failed-devices.js';
import { tapOrigin } from '../open-tap.js';
import type { Tap } from '../tap.js';
import { COMBINERS, type Combiner } from './combine.js';
import { Finder } from './finder.js';
import { Member } from './member.js';
import { emulatorMixed, mixesEmulator, namedTwice } from './roster.js';
import { TwinWatch } from './twins.js';
import type { InternalGroupOptions, MemberStatus } from './types.js';

/** How long the first member waits for the others, so that a twin is found before a byte is out. */
const STRAGGLER_MS = 500;

/** Decides what becomes of the whole when a member comes, goes or fails. */
export class Group {
  readonly members: Member[];
  readonly dispenser = new Dispenser(() => this.#supply());
  /** Called on each change of a member's state. */
  onChange: (member: Member) => void = () => undefined;
  readonly #controller = new AbortController();
  /** Resolves with why the whole group stopped. */
  readonly ended = once(this.#controller.signal, 'abort').then(() => this.#failure!);
  readonly #twins = new TwinWatch((error) => this.#fail(error));
  readonly #combine: Combiner;
  readonly #lives: Promise<void>[];
  readonly #told = new Map<Member, { state: string; problem?: string }>();
  #phase: 'opening' | 'open' | 'starting' | 'running' = 'opening';
  #failure: Error | undefined;
  #wake: (() => void) | undefined;

  constructor(
    selectors: (string | undefined)[],
    private readonly options: InternalGroupOptions,
    private readonly notify: Notify,
  ) {
    this.members = selectors.map((selector) => this.#createMember(selector));
    this.#combine = COMBINERS[options.combine ?? 'interleave'](this.members);
    this.#lives = this.members.map((member) => member.live());
  }

  get statuses(): MemberStatus[] {
    return this.members.map(({ status }) => status);
  }

  get stats(): DeviceStats {
    const total = (key: keyof DeviceStats): number =>
      this.statuses.reduce((sum, status) => sum + status[key], 0);
    return { alarms: total('alarms'), retries: total('retries') };
  }

  get failure(): Error | undefined {
    return this.#failure;
  }

  /** Whether reads can expect bytes now. */
  get isSound(): boolean {
    return (
      this.#failure === undefined &&
      this.#enough(({ state, isOpen }) => state === 'ready' && isOpen)
    );
  }

  async open(signal: AbortSignal | undefined): Promise<void> {
    await abortable(
      this.#muster(({ isOpen }) => isOpen),
      signal,
    );
    this.#phase = 'open';
  }

  async close(): Promise<void> {
    this.#fail(closedError(this.members.map(({ name }) => name).join(', ')));
    await Promise.all(this.#lives);
  }

  async #supply(): Promise<Uint8Array> {
    if (this.#phase === 'open') {
      this.#phase = 'starting';
      for (const member of this.members) member.pull();
      await this.#muster(({ state }) => state === 'ready');
      this.#phase = 'running';
    }
    for (;;) {
      if (this.#failure !== undefined) throw this.#failure;
      const bytes = this.#combine();
      if (bytes !== undefined) return bytes;
      for (const member of this.members) member.pull();
      await this.#nextChange();
    }
  }

  /** Waits until enough members have arrived, and a little longer for any that are on their way. */
  async #muster(hasArrived: (member: Member) => boolean): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    let timeIsUp = false;
    const isOnItsWay = (member: Member): boolean =>
      member.state === 'starting' && !hasArrived(member);
    try {
      for (;;) {
        if (this.#failure !== undefined) throw this.#failure;
        if (this.#enough(hasArrived)) {
          if (timeIsUp || !this.members.some(isOnItsWay)) return;
          timer ??= setTimeout(() => {
            timeIsUp = true;
            this.#wake?.();
          }, STRAGGLER_MS);
        }
        await this.#nextChange();
      }
    } finally {
      clearTimeout(timer);
    }
  }

  #nextChange(): Promise<void> {
    return new Promise((resolve) => (this.#wake = resolve));
  }

  #enough(test: (member: Member) => boolean): boolean {
    return this.options.combine === 'xor' ? this.members.every(test) : this.members.some(test);
  }

  #createMember(selector: string | undefined): Member {
    const { signal } = this.#controller;
    const options = { ...this.options, signal };
    const finder = new Finder(selector, options);
    // The repeated tries of an absent member are no news.
    const notify: Notify = (notice) => {
      if (member.state !== 'absent' || notice.kind !== 'retry') this.notify(notice);
    };
    const open = async (): Promise<Tap> => {
      const origin = await finder.open(notify).catch((error: unknown) => {
        throw this.#otherNameOf(member) ?? error;
      });
      if (this.members.some(({ status }) => mixesEmulator(status.info, origin.info))) {
        await origin.close();
        throw emulatorMixed();
      }
      const mayMeetAgain = this.members.length > 1 || options.wait || options.stayUp;
      const claim = options.minEntropy ?? origin.claimOf(options.source ?? 'combined')?.minEntropy;
      const inspectReply = mayMeetAgain && claim ? this.#twins.inspector(member, claim) : undefined;
      return tapOrigin(origin, { ...options, inspectReply }, notify);
    };
    const member: Member = new Member(selector, {
      open,
      changed: () => this.#changed(member),
      notify,
      signal,
    });
    return member;
  }

  /** A serial number shows itself as a second name only when the device turns out to be ours. */
  #otherNameOf(member: Member): GetrndError | undefined {
    const other = this.members.find(
      (found) => found !== member && isSameSerial(found.status.info?.serial, member.name),
    );
    return other && namedTwice(other.name, member.name);
  }

  #changed(member: Member): void {
    this.#wake?.();
    const isDrawing = this.#phase === 'starting' || this.#phase === 'running';
    if (isDrawing && member.state === 'starting') member.pull();
    const { state, error } = member;
    const told = this.#told.get(member);
    if (told?.state === state && told.problem === error?.message) return;
    this.#told.set(member, { state, problem: error?.message });
    if (state === 'absent' || state === 'failed') this.#lose(member, error!, told === undefined);
    this.onChange(member);
  }

  #lose(member: Member, error: Error, atFirstTry: boolean): void {
    if (member.state === 'failed') {
      this.dispenser.discard();
      if (!isRandomnessFailure(error)) return this.#fail(error);
    }
    // Just after a plug-in, udev and ModemManager make these pass; at the first try they will last.
    const willLast = atFirstTry && hasCode(error, 'busy', 'no-permission', 'native-module');
    const mayGiveBytes = (one: Member): boolean =>
      one.state === 'absent'
        ? !!this.options.wait && !(one === member && willLast)
        : one.state !== 'failed';
    const staysUp = this.options.stayUp && this.#phase !== 'opening';
    if (this.#enough(mayGiveBytes) || staysUp) {
      const goesOn = this.#enough(({ state }) => state === 'ready' || state === 'starting');
      const meanwhile = goesOn ? 'it is dropped until it is back' : 'waiting for a device';
      const next = member.state === 'failed' ? 'it is dropped for good' : meanwhile;
      const advice = member.state === 'failed' ? `. ${(error as GetrndError).hint ?? ''}` : '';
      return this.notify({ kind: 'warning', message: `${error.message}; ${next}${advice}` });
    }
    const verdict = this.members.find(({ state }) => state === 'failed')?.error ?? error;
    if (verdict !== error) this.notify({ kind: 'warning', message: error.message });
    this.#fail(verdict);
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    this.dispenser.fail(error);
    this.#controller.abort(error);
    this.#wake?.();
  }
}
