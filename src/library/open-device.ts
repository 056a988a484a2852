import { Readable } from 'node:stream';
import { abortable } from '../abortable.js';
import type { Connection } from '../devices/connection.js';
import { streamReplies } from '../devices/reply-stream.js';
import { selectDevice } from '../devices/select.js';
import { Conditioner } from '../entropy/conditioners/conditioner.js';
import { Dispenser } from '../entropy/dispenser.js';
import { HealthMonitor } from '../entropy/health/monitor.js';
import { Pipeline } from '../entropy/pipeline.js';
import { isUnfiltered, type SourceName } from '../entropy/sources.js';
import { GetrndError } from '../errors.js';
import { notifyProcess, type Notify } from '../notice.js';
import { closedError } from '../transport/transport.js';
import type { Device, DeviceInfo } from './device.js';
import { rememberIfFailed, throwIfFailedBefore } from './failed-devices.js';
import { checkInteger, checkOptions, type OpenOptions } from './options.js';
import { resolveSettings, warningsAbout } from './source-settings.js';

const MAX_READ = 2 ** 30;

/** Opens the named device, or the first free one. The emulator is used only when named. */
export async function openDevice(options: OpenOptions = {}): Promise<Device> {
  checkOptions(options);
  const notify = options.onNotice ?? notifyProcess;
  const connection = await selectDevice(options.device?.toString(), { ...options, notify });
  try {
    throwIfFailedBefore(connection);
    const device = createDevice(connection, options, notify);
    if (options.profile !== undefined) {
      await abortable(applyProfile(connection, options.profile), options.signal);
    }
    return device;
  } catch (error) {
    rememberIfFailed(connection, error);
    await connection.transport.close();
    throw error;
  }
}

async function applyProfile({ driver, identity }: Connection, profile: number): Promise<void> {
  if (!driver.profileAppliesAtOnce) {
    const message = `a download cannot set the ${identity.model}'s profile: it applies only after a power cycle`;
    throw new GetrndError('unsupported', message);
  }
  await driver.setProfile(profile);
}

function createDevice(connection: Connection, options: OpenOptions, notify: Notify): Device {
  const { transport, exchange, driver } = connection;
  const settings = resolveSettings(connection, options);
  for (const message of warningsAbout(connection, settings)) notify({ kind: 'warning', message });

  const { source, minEntropy } = settings;
  const health = typeof options.healthTests === 'object' ? options.healthTests : {};
  const pipeline = new Pipeline(
    transport.name,
    settings.healthTests ? new HealthMonitor(minEntropy, isUnfiltered(source), health) : undefined,
    new Conditioner(settings.conditioner, minEntropy),
    notify,
  );
  const replies = streamReplies(exchange, driver.sources[source]!.command);
  const dispenser = new Dispenser(async () => {
    try {
      return pipeline.process((await replies.next()).value);
    } catch (error) {
      rememberIfFailed(connection, error);
      throw error;
    }
  });

  return {
    info: infoOf(connection),
    settings,
    get stats() {
      return { alarms: pipeline.alarms, retries: exchange.retries };
    },
    async read(count, { signal } = {}) {
      checkInteger('the byte count', count, 0, MAX_READ);
      return dispenser.read(count, signal);
    },
    stream({ bytes, signal } = {}) {
      if (bytes !== undefined) checkInteger('the byte count', bytes, 0, Number.MAX_SAFE_INTEGER);
      return toReadable(dispenser, bytes ?? Infinity, signal);
    },
    close() {
      dispenser.fail(closedError(transport.name));
      return transport.close();
    },
  };
}

function toReadable(dispenser: Dispenser, bytes: number, signal?: AbortSignal): Readable {
  let left = bytes;
  return new Readable({
    signal,
    read() {
      if (left === 0) return void this.push(null);
      dispenser.readSome(left).then(
        (chunk) => {
          left -= chunk.length;
          this.push(chunk);
        },
        (error: Error) => this.destroy(error),
      );
    },
  });
}

function infoOf({ identity, family, transport, emulated, driver }: Connection): DeviceInfo {
  return {
    ...identity,
    family,
    transport: transport.kind,
    port: transport.name,
    emulated,
    sources: Object.keys(driver.sources) as SourceName[],
    profiles: [...driver.profiles],
  };
}
