import type { ClientRequest } from 'node:http';
import { GetrndError } from '../../support/errors.js';

/** Longer than a server takes to give up on a silent device and say so. */
const SILENCE_MS = 14_000;
const TICK_MS = 500;
/** A slow device can keep a server silent for minutes, so a long request asks it this often if it lives. */
const PROBE_MS = 4000;
/** A pause this long in our process counts as a suspension, since a server may drop a client for it. */
const SUSPENDED_MS = 1000;

export interface SilenceWatch {
  follow(request: ClientRequest): void;
  /** Says whether this process was stopped or blocked meanwhile. */
  wasSuspended(): boolean;
  /** Returns the longest time for which it was. */
  suspendedMs(): number;
  stop(): void;
}

/** Ends a request if the server is silent. It counts timer ticks, so time spent suspended is left out. */
export function watchSilence(serverName: string, isAlive?: () => Promise<boolean>): SilenceWatch {
  let request: ClientRequest | undefined;
  let heard = 0;
  let silentMs = 0;
  let waitedMs = 0;
  let longestGapMs = 0;
  let lastTickMs = Date.now();
  const gapMs = (): number => Math.max(longestGapMs, Date.now() - lastTickMs - TICK_MS);
  const probe = async (): Promise<void> => {
    if (await isAlive?.()) silentMs = 0;
  };
  const timer = setInterval(() => {
    longestGapMs = gapMs();
    lastTickMs = Date.now();
    const bytesRead = request?.socket?.bytesRead ?? 0;
    silentMs = bytesRead === heard ? silentMs + TICK_MS : 0;
    heard = bytesRead;
    waitedMs += TICK_MS;
    if (waitedMs % PROBE_MS === 0) void probe();
    if (silentMs >= SILENCE_MS)
      request?.destroy(new GetrndError('link-silent', `${serverName}: the server is silent`));
  }, TICK_MS);
  return {
    follow(next) {
      request = next;
    },
    wasSuspended: () => gapMs() >= SUSPENDED_MS - TICK_MS,
    suspendedMs: gapMs,
    stop: () => clearInterval(timer),
  };
}
