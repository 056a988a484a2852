import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { SMALL } from '../pipeline/read-queue.js';
import { GetrndError } from '../support/errors.js';
import { FORMATS, type FormatName } from '../output/formats.js';
import { isLeftBiased } from '../pipeline/settings.js';
import { HEADERS } from '../sources/server/headers.js';
import { parseSize } from '../support/sizes.js';
import { noSoundDevice, type Supply } from './supply.js';
import type { Limits } from './outlet.js';
import { whileReading } from './slow-client.js';

const LENGTHS: Record<FormatName, (bytes: number) => number> = {
  bin: (bytes) => bytes,
  hex: (bytes) => 2 * bytes + 1,
  base64: (bytes) => 4 * Math.ceil(bytes / 3) + 1,
};

/** Within so many bytes of a connection's start, requests go first as small ones do. */
const FIRST_HELPING = 128_000;
const drawnBy = new WeakMap<Socket, number>();

/** `GET /v1/bytes`. The length is declared first, so a reply that is cut short is seen to be. */
export async function sendBytes(
  query: URLSearchParams,
  response: ServerResponse,
  supply: Supply,
  limits: Limits,
): Promise<void> {
  const { count, format } = parseQuery(query, limits);
  const stop = new AbortController();
  const stopIfUnsound = (): void => void (supply.isSound || stop.abort(noSoundDevice()));
  const hangUp = (): void => stop.abort(new Error('the client has gone'));
  const { socket } = response.req;
  const { signal } = stop;
  const writeHead = (): void => {
    const { sources } = supply.pool!;
    const emulations = sources.map(({ source }) => source.emulation);
    const conditioners = sources.map(({ settings }) => settings.conditioner);
    response.writeHead(200, {
      'Content-Type': format === 'bin' ? 'application/octet-stream' : 'text/plain',
      'Content-Length': LENGTHS[format](count),
      [HEADERS.minEntropy]: supply.minEntropy,
      [HEADERS.conditioner]: [...new Set(conditioners)].join(', '),
      [HEADERS.biased]: String(
        sources.some(({ source, settings }) => isLeftBiased(source, settings)),
      ),
      [HEADERS.emulated]:
        (['true', 'usb'] as const).find((kind) => emulations.includes(kind)) ?? 'false',
    });
  };
  supply.onDiscard.add(stopIfUnsound);
  socket.on('close', hangUp);
  try {
    // A pipelined request waits its turn before it draws, or its bytes would pile up here.
    if (response.socket === null) await once(response, 'socket', { signal });
    if (!supply.isSound) throw noSoundDevice();
    if (response.req.method === 'HEAD') return void (writeHead(), response.end());
    const encoder = FORMATS[format]();
    const taken = (event: string): Promise<unknown> =>
      whileReading(socket, limits.idleSeconds, once(response, event, { signal }));
    for (let left = count; left > 0;) {
      if (socket.timeout) socket.setTimeout(0); // Time spent waiting for us is not the client's idling.
      const drawn = drawnBy.get(socket) ?? 0;
      // Behind a crowd, a seed's few replies would wait a whole round for each turn.
      const isFirstHelping = supply.isShort && drawn + left <= FIRST_HELPING;
      const bytes = await supply.take(
        'http',
        isFirstHelping ? Math.min(left, SMALL) : left,
        signal,
      );
      drawnBy.set(socket, drawn + bytes.length);
      if (!response.headersSent) writeHead();
      left -= bytes.length;
      if (left === 0) response.end(Buffer.concat([encoder.encode(bytes), encoder.finish()]));
      else if (!response.write(encoder.encode(bytes))) await taken('drain');
    }
    if (!response.writableFinished) await taken('finish');
  } finally {
    supply.onDiscard.delete(stopIfUnsound);
    socket.off('close', hangUp);
    // Node sets a shorter time once a reply has finished.
    if (!socket.timeout) socket.setTimeout(1000 * limits.idleSeconds);
  }
}

function parseQuery(
  query: URLSearchParams,
  { maxRequest }: Limits,
): { count: number; format: FormatName } {
  const [size, ...more] = query.getAll('n');
  if (size === undefined || more.length > 0)
    throw new GetrndError('usage', 'give the size once, as ?n=32');
  const count = parseSize(size);
  if (count < 1 || count > maxRequest)
    throw new GetrndError('usage', `n must be 1 to ${maxRequest}`);
  const format = query.get('format') ?? 'bin';
  if (!Object.hasOwn(FORMATS, format))
    throw new GetrndError('usage', 'format must be bin, hex or base64');
  return { count, format: format as FormatName };
}
