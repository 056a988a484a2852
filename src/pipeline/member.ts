import { LOOK_AGAIN_MS } from '../discovery/roster.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import type { Margin } from '../entropy/health/margin.js';
import type { DeviceInfo } from '../sources/source.js';
import { abortable, pause } from '../support/abortable.js';
import { GetrndError, hasCode } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import type { CheckedSource, Neighbours } from './checked-source.js';
import { isRandomnessFailure, rememberIfFailed } from './history.js';
import type { DeviceSettings } from './settings.js';

export interface DeviceStats {
  alarms: number;
  retries: number;
}

export interface MemberStatus extends DeviceStats {
  /** As the user named it, or its port. */
  name: string;
  /** An `absent` member is looked for every second. A `failed` one never comes back. */
  state: 'starting' | 'ready' | 'absent' | 'failed';
  problem: string | null;
  /** Null until it has been opened once. */
  info: DeviceInfo | null;
  settings: DeviceSettings | null;
  /** Null until a reply has been tested. */
  margin: Margin | null;
  /** What it has given to the group. */
  bytes: number;
}

export interface Opening {
  checked: CheckedSource;
  neighbours: Neighbours;
}

export interface MemberHooks {
  open: () => Promise<Opening>;
  /** Its state changed, or it has a reply ready. */
  changed: () => void;
  notify: Notify;
  /** Aborts when the pool has stopped. From then on the device is the pool's to close. */
  stopped: AbortSignal;
}

/** One device's life in a pool, through unplugs. It keeps at most one reply ready, and blocks nobody. */
export class PoolMember {
  state: MemberStatus['state'] = 'starting';
  error: Error | undefined;
  /** The latest opening, which may have ended. */
  checked: CheckedSource | undefined;
  #open: (Opening & { end: (error: Error) => void; isPulling: boolean }) | undefined;
  #reply: Uint8Array | undefined;
  #bytes = 0;
  #earlier: Pick<MemberStatus, 'alarms' | 'retries' | 'margin'> = {
    alarms: 0,
    retries: 0,
    margin: null,
  };

  constructor(
    private readonly givenName: string | undefined,
    private readonly hooks: MemberHooks,
  ) {}

  get name(): string {
    return this.givenName ?? this.checked?.source.info.port ?? 'the device';
  }

  get isOpen(): boolean {
    return this.#open !== undefined;
  }

  get hasReply(): boolean {
    return this.#reply !== undefined;
  }

  /** The counts and the worst margin are those of all its openings. */
  get status(): MemberStatus {
    const { source, settings = null, margin: latest } = this.checked ?? {};
    const { alarms, retries, margin } = this.#earlier;
    return {
      name: this.name,
      state: this.state,
      problem: this.error?.message ?? null,
      info: source?.info ?? null,
      settings,
      margin: latest ? { ...latest, worst: Math.min(latest.worst, margin?.worst ?? 8) } : margin,
      bytes: this.#bytes,
      alarms: alarms + (source?.alarms.total ?? 0),
      retries: retries + (source?.retries ?? 0),
    };
  }

  /** Resolves when the member has failed for good or the pool has stopped. */
  async live(): Promise<void> {
    const { stopped, changed } = this.hooks;
    while (!stopped.aborted) {
      const error = await this.#serve().catch((thrown: unknown) => thrown as Error);
      if (stopped.aborted) return;
      const mayReturn =
        error instanceof GetrndError &&
        !isRandomnessFailure(error) &&
        !hasCode(error, 'usage', 'unsupported');
      this.error = error;
      this.state = mayReturn ? 'absent' : 'failed';
      changed();
      if (stopped.aborted) return;
      await this.checked?.source.close();
      if (!mayReturn) return;
      await pause(LOOK_AGAIN_MS, stopped);
    }
  }

  /** Starts to fetch a reply, unless one is ready or on its way. */
  pull(): void {
    const open = this.#open;
    if (open === undefined || open.isPulling || this.#reply !== undefined) return;
    open.isPulling = true;
    open.checked
      .nextReply(open.neighbours)
      .then((reply) => {
        if (open !== this.#open) return;
        open.isPulling = false;
        this.#reply = reply;
        this.state = 'ready';
        if (this.error !== undefined) {
          const message = `${this.name} has joined, after a start-up test`;
          this.hooks.notify({ kind: 'warning', message });
        }
        this.error = undefined;
        this.hooks.changed();
      })
      .catch(open.end);
  }

  /** Ends this opening, for a fault that another user of its device has met. */
  lose(error: Error): void {
    this.#open?.end(error);
  }

  /** The ready reply, through `conditioner` or else the device's own. */
  take(conditioner?: ConditionerName): Uint8Array {
    const reply = this.#reply!;
    this.#reply = undefined;
    const bytes = this.checked!.condition(reply, conditioner);
    this.#bytes += bytes.length;
    return bytes;
  }

  /** From opening the device to losing it. Resolves with why. */
  async #serve(): Promise<Error> {
    const opening = await this.hooks.open();
    const { source } = opening.checked;
    [this.#earlier, this.checked, this.state] = [this.status, opening.checked, 'starting'];
    const ended = new Promise<Error>((resolve) => {
      const end = (error: Error): void => {
        rememberIfFailed(source.info, error);
        resolve(error);
      };
      this.#open = { ...opening, end, isPulling: false };
      void source.ended.then(end);
    });
    try {
      this.hooks.changed();
      return await abortable(ended, this.hooks.stopped);
    } finally {
      this.#open = this.#reply = undefined;
    }
  }
}
