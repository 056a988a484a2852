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

/** Returns a function that connects to a slot's device, or rejects with why it may not join. */
export function connectorFor(
  pool: Pool,
  slot: Slot,
  settings: Settings,
): () => Promise<Connection> {
  const reopen = reopener(slot.selector, {
    ...settings,
    signal: pool.stopped,
    notify: withoutRepeats(pool, slot),
    onLink() {
      if (!hasBadLink(slot.lastLoss)) slot.state = 'starting';
    },
  });
  // That a serial number names one of our own devices shows only when its port turns out busy.
  const explain = (error: Error): never => {
    const other = pool.slots.find(
      (one) => one !== slot && isSameSerial(one.connection?.source.info.serial, slot.name),
    );
    throw other ? namedTwice(other.name, slot.name) : error;
  };
  return async () => admit(await reopen().catch(explain), pool, slot, settings);
}

/** Passes notices on, but not those that each new try of an absent device would give again. */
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

/** Takes over `source`, and closes it on failure. */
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
    const record = slot.connection?.record ?? healthRecordOf(source.info);
    const resolved = deviceSettingsFor(source, settings);
    connection = new Connection(source, resolved, record, pool.notify, healthTests || {});
    for (const message of warningsAbout(source, resolved))
      pool.notify({ kind: 'warning', message });
    await abortable(setProfile(source, settings), pool.stopped);
    return connection;
  } catch (error) {
    // The reason why the pool stopped may be another device's failure, which is not this one's.
    connection?.end(error === pool.stopReason ? closedError(source.info.port) : (error as Error));
    await source.close();
    throw error;
  }
}

/** With no serial number, a unit that comes back may be another of the pool that has failed. */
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

/** That a server runs on the emulator shows only once it has answered. */
function mixesEmulator(a: Source, b: Source): boolean {
  return a.info.emulated !== b.info.emulated && (a.info.emulated ? a : b).isRemote;
}
