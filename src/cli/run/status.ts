import { serviceAt } from '../../connect/open-service.js';
import { runningServices } from '../../connect/running-service.js';
import { resolveSettingsOfOne, type Settings } from '../../connect/settings.js';
import { locate, namesServer } from '../../discovery/locate.js';
import { describeMargin } from '../../entropy/health/margin.js';
import { hasFailedDevice, type ServerStatus } from '../../service/status.js';
import { Client, type PeerCheck } from '../../sources/server/client.js';
import { fetchStatus } from '../../sources/server/status.js';
import { GetrndError, usageError } from '../../support/errors.js';
import { emulatorNotice } from '../../support/notice.js';
import { formatDuration, formatSize } from '../../support/sizes.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { show, table } from '../terminal/print.js';
import { deviceOptions } from './devices.js';

export async function runStatus(
  flags: GlobalFlags & { check?: boolean },
  context: Context,
): Promise<void> {
  const { url, isRightPeer } = await serverToAsk(
    resolveSettingsOfOne(deviceOptions(flags, context)),
  );
  const client = await Client.open(url, flags, isRightPeer);
  const status = (await fetchStatus(client, context.signal).finally(() =>
    client.close(),
  )) as ServerStatus;
  let rows: string[][];
  try {
    rows = rowsOf(status);
  } catch {
    throw client.garbled('its answer is not a getrnd status');
  }
  if (status.emulated) context.reporter.notify(emulatorNotice(`${client.name} runs on`));
  await show(flags, status, table([['Server', client.name], ...rows]));
  if (!flags.check || status.healthy) return;
  throw status.failed || hasFailedDevice(status.devices)
    ? new GetrndError('health-test', `the devices of ${client.name} have failed`)
    : new GetrndError('no-device', `${client.name} has no device`);
}

/** Returns the server that -d names, or the service that holds the device, or else the only service. */
async function serverToAsk(settings: Settings): Promise<{ url: string; isRightPeer?: PeerCheck }> {
  const [named] = settings.devices;
  if (named !== undefined && namesServer(named)) return { url: named };
  const hint = "Give the server's URL, for example: -d http://localhost:8642";
  // A token would be sent before we know who listens.
  if (Object.values(settings.credentials).some((path) => path !== undefined))
    throw usageError("with credentials, status needs a server's URL", hint);
  const holder = await serviceAt(await locate(named), settings);
  if (holder) return holder;
  if (named !== undefined) throw usageError(`no service is seen to hold ${named}`, hint);
  const [service, ...others] = runningServices();
  if (service === undefined) throw new GetrndError('no-device', 'no running service found', hint);
  if (others.length === 0) return service;
  const urls = [service, ...others].map(({ url }) => url).join(', ');
  throw usageError(`several services are running: ${urls}`, 'Choose a URL with -d.');
}

function rowsOf(status: ServerStatus): string[][] {
  const { healthy, uptimeSeconds, bytesServed, lastFeed, devices } = status;
  const outlets = Object.entries(status.bytesByOutlet)
    .filter(([, bytes]) => bytes > 0)
    .map(([name, bytes]) => `${name} ${formatSize(bytes)}`);
  return [
    ['State', `${healthy ? 'healthy' : 'no sound device'}, up ${formatDuration(uptimeSeconds)}`],
    ['Served', formatSize(bytesServed) + (outlets.length > 0 ? ` (${outlets.join(', ')})` : '')],
    ['Alarms', String(status.alarms)],
    ['Retries', String(status.retries)],
    [
      'Last feed',
      lastFeed ? `${lastFeed.at}, ${lastFeed.credited ? 'credited' : 'not credited'}` : 'never',
    ],
    ...devices.flatMap(({ name, info, state, bytes, problem, settings, margin, lastTest }) => [
      [
        'Device',
        `${info ? `${info.model} ${info.serial} on ${info.port}` : name}: ${state}, ${formatSize(bytes)}${problem ? `; ${problem}` : ''}`,
      ],
      ...(settings ? [['  Conditioner', String(settings.conditioner)]] : []),
      ...(lastTest ? [['  Last test', lastTest]] : []),
      ...(margin ? [['  Entropy', describeMargin(margin)]] : []),
    ]),
  ];
}
