import { Connection, hasBadLink, healthRecordOf, type Pool, type Slot } from '../core/index.js';
import type { Source } from '../core/index.js';
import { isSameSerial } from '../discovery/locate.js';
import { abortable } from '../support/abortable.js';
import { GetrndError } from '../support/errors.js';
import { closedError } from '../support/link-errors.js';
import type { Notify } from '../support/notice.js';
import { emulatorMixed, emulatorRefused, namedTwice } from '../discovery/choose.js';
import { deviceSettingsFor, warningsAbout } from './device-settings.js';
import { reopener } from './reopen.js';
import { capabilityOf, type ReplySource } from '../sources/reply-source.js';
import type { Settings } from './settings.js';

/** Returns a function that opens a slot's device, and rejects if the device may not join the pool. */
export function admitterFor(pool: Pool, slot: Slot, settings: Settings): () => Promise<Connection> {
  const reopen = reopener(slot.selector, {
    ...settings,
    signal: pool.stopped,
    notify: withoutRepeats(pool, slot),
    onLink() {
      if (!hasBadLink(slot.lastLoss)) slot.state = 'starting';
    },
  });
  // A device that is named twice fails as "busy", since we hold its port. Give the real reason.
  const explain = (error: Error): never => {
    const other = pool.slots.find(
      (one) => one !== slot && isSameSerial(one.connection?.source.info.serial, slot.name),
    );
    throw other ? namedTwice(other.name, slot.name) : error;
  };
  return async () => admit(await reopen().catch(explain), pool, slot, settings);
}

/** Passes notices on, but drops the retries and warnings that each attempt to reopen a device repeats. */
function withoutRepeats(pool: Pool, slot: Slot): Notify {
  const warnings = new Set<string>();
  return (notice) => {
    if (notice.kind === 'warning' && !slot.isOpen) {
      if (warnings.has(notice.message)) return;
      warnings.add(notice.message);
    }
    const isNews = slot.isOpen || (!slot.lastLoss && pool.slots.includes(slot));
    if (isNews || notice.kind !== 'retry') pool.notify(notice);
  };
}

/** Checks that `source` may join the pool, and connects it. It closes `source` on failure. */
async function admit(
  source: ReplySource,
  pool: Pool,
  slot: Slot,
  settings: Settings,
): Promise<Connection> {
  const { hardwareOnlyFor, healthTests } = settings;
  let connection: Connection | undefined;
  try {
    if (pool.connections.some((other) => mixesEmulator(other.source, source)))
      throw emulatorMixed();
    if (slot.lastLoss) refuseFailedTwin(source, pool);
    if (hardwareOnlyFor && source.emulation === 'true')
      throw emulatorRefused(hardwareOnlyFor, source.info.port);
    const record = slot.connection?.record ?? healthRecordOf(source.info, source.format);
    const resolved = deviceSettingsFor(source, settings);
    connection = new Connection(source, resolved, record, pool.notify, healthTests || {});
    for (const message of warningsAbout(source, resolved))
      pool.notify({ kind: 'warning', message });
    await abortable(setProfile(source, settings), pool.stopped);
    return connection;
  } catch (error) {
    // The pool may have stopped for another device's failure. Do not record that against this device.
    connection?.end(error === pool.stopReason ? closedError(source.info.port) : (error as Error));
    await source.close();
    throw error;
  }
}

/** Refuses a returning unit with no serial number if one of its model has failed: it may be that very unit. */
function refuseFailedTwin({ info, isNameless }: ReplySource, pool: Pool): void {
  if (!isNameless) return;
  const twin = pool.connections.find(
    ({ source, record }) => record.failure && source.info.model === info.model,
  );
  if (twin === undefined) return;
  const message = `${info.port} cannot be told from the ${info.model} that failed on ${twin.source.info.port}`;
  throw new GetrndError('no-device', message);
}

async function setProfile(source: ReplySource, settings: Settings): Promise<void> {
  const { needsPowerCycle, numbers } = source.profiles;
  const { profile, isProfileOptional } = settings;
  const canBeSet = numbers.length > 0 && !needsPowerCycle;
  if (profile === undefined || (isProfileOptional && !canBeSet)) return;
  if (!needsPowerCycle) return capabilityOf(source, 'setProfile')(profile);
  const message = `a download cannot set the ${source.info.model}'s profile: it applies only after a power cycle`;
  throw new GetrndError('unsupported', message, 'Use "getrnd set-profile".');
}

/** Says whether one is real and the other is a server on an emulator, which only its first answer reveals. */
function mixesEmulator(a: Source, b: Source): boolean {
  return a.info.emulated !== b.info.emulated && (a.info.emulated ? a : b).isRemote;
}
