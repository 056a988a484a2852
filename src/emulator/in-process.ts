import { usageError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { wipe } from '../support/wipe.js';
import { Inbox } from '../transport/inbox.js';
import { closedError, lostError } from '../support/link-errors.js';
import type { Transport } from '../transport/transport.js';
import { createEmulator } from './create.js';
import { resolveEmulatorSettings, type EmulatorFlags } from './settings.js';

const DEFAULT_MODEL = 'swiftrng-pro';

/** Opens `emulator[:MODEL][,SETTING…]`, where a setting is a flag of `emulate`: `pace`, `seed=1`. */
export function openEmulator(selector: string, notify: Notify): Transport {
  const [head, ...settings] = selector.split(',') as [string, ...string[]];
  const model = head.includes(':') ? head.slice(head.indexOf(':') + 1) : DEFAULT_MODEL;
  const name = `emulator:${model.toLowerCase()}`;
  const inbox = new Inbox();
  let unread = 0;
  const emulator = createEmulator(resolveEmulatorSettings(model, toFlags(settings)), {
    // Deliver on the next turn of the event loop, as a real link does, so that signals and timers run.
    write(bytes) {
      unread += bytes.length;
      setImmediate(() => {
        unread -= bytes.length;
        inbox.put(bytes);
        wipe(bytes);
      });
    },
    unread: () => unread,
    hasRoom: () => inbox.room() === undefined,
    unplug: () => setImmediate(() => inbox.fail(lostError(name))),
    warn: (message) => notify({ kind: 'warning', message }),
  });
  emulator.powerUp();
  return {
    kind: 'emulator',
    name,
    ended: inbox.ended,
    read: (wanted, timeoutMs) => inbox.take(wanted, timeoutMs),
    write(bytes) {
      inbox.throwIfFailed();
      const nowMs = performance.now();
      for (const byte of bytes) emulator.receive(byte, nowMs);
    },
    discard: () => inbox.clear(),
    setBaud: (baud) => emulator.setBaud?.(baud),
    setDtr: (isSet) => emulator.setDtr?.(isSet),
    close() {
      inbox.fail(closedError(name));
      emulator.powerDown();
      return Promise.resolve();
    },
  };
}

function toFlags(settings: string[]): EmulatorFlags {
  const flags: EmulatorFlags = {};
  for (const setting of settings) {
    const [, key, value] = /^(firmware|seed|serial|noise|profile|fault)=(.+)$/.exec(setting) ?? [];
    if (setting === 'pace') flags.pace = true;
    else if (key === 'fault') flags.fault = [...(flags.fault ?? []), value!];
    else if (key !== undefined)
      flags[key as Exclude<keyof EmulatorFlags, 'pace' | 'fault'>] = value;
    else {
      const hint =
        'Choose pace, firmware=V, seed=TEXT, serial=TEXT, noise=FILE, profile=N or fault=NAME.';
      throw usageError(`the emulator has no setting "${setting}"`, hint);
    }
  }
  return flags;
}
