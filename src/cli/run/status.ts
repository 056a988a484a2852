import { namesServer } from '../../discovery/locate.js';
import { describeMargin } from '../../entropy/health/margin.js';
import { hasFailedDevice, type ServerStatus } from '../../service/status.js';
import { Client } from '../../sources/server/client.js';
import { GetrndError, usageError } from '../../support/errors.js';
import { emulatorNotice } from '../../support/notice.js';
import { formatDuration, formatSize } from '../../support/sizes.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { show, table } from '../terminal/print.js';
import { deviceOptions } from './devices.js';

const LONGEST_STATUS = 1 << 20;

export async function runStatus(
  flags: GlobalFlags & { check?: boolean },
  context: Context,
): Promise<void> {
  const url = String(deviceOptions(flags, context).device);
  if (!namesServer(url))
    throw usageError("status needs a server's URL", 'For example: -d http://localhost:8642');

  const client = await Client.open(url, flags);
  const answer = await client
    .get('/v1/status', LONGEST_STATUS, context.signal)
    .finally(() => client.close());
  let status: ServerStatus;
  let rows: string[][];
  try {
    status = JSON.parse(Buffer.from(answer.body).toString()) as ServerStatus;
    rows = rowsOf(status);
  } catch {
    throw client.garbled(`its answer, with status ${answer.status}, is not a getrnd status`);
  }
  if (status.emulated) context.reporter.notify(emulatorNotice(`${client.name} runs on`));
  await show(flags, status, table([['Server', client.name], ...rows]));
  if (!flags.check || status.healthy) return;
  throw status.failed || hasFailedDevice(status.devices)
    ? new GetrndError('health-test', `the devices of ${client.name} have failed`)
    : new GetrndError('no-device', `${client.name} has no device`);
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
