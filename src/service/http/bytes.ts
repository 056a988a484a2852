import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { usageError } from '../../support/errors.js';
import { FORMATS, type FormatName } from '../../output/formats.js';
import type { Connection } from '../../core/index.js';
import { parseSize } from '../../support/sizes.js';
import { joinAndWipe, wipe } from '../../support/wipe.js';
import { changesNoHeaderOf, headersOf } from './headers.js';
import type { Supply } from '../supply.js';
import type { Limits } from '../outlet.js';

const LENGTHS: Record<FormatName, (bytes: number) => number> = {
  bin: (bytes) => bytes,
  hex: (bytes) => 2 * bytes + 1,
  base64: (bytes) => 4 * Math.ceil(bytes / 3) + 1,
};

/** Answers `GET /v1/bytes`. It sends `Content-Length`, so that a client can detect a truncated response. */
export async function sendBytes(
  query: URLSearchParams,
  response: ServerResponse,
  supply: Supply,
  limits: Limits,
): Promise<void> {
  const { count, format } = parseQuery(query, limits.maxRequest);
  const { socket } = response.req;
  const gone = new AbortController();
  const hangUp = (): void => gone.abort(new Error('the client has gone'));
  // Once the headers are sent, only devices for which they are true may add to this response.
  let accepts: (connection: Connection) => boolean = () => true;
  const writeHead = (): void => {
    const described = supply.pool.connections;
    response.writeHead(200, {
      'Content-Type': format === 'bin' ? 'application/octet-stream' : 'text/plain',
      'Content-Length': LENGTHS[format](count),
      ...headersOf(described),
    });
    accepts = changesNoHeaderOf(described);
  };
  const isHopeless = (): boolean => supply.isSound && !supply.pool.suppliers.some(accepts);
  const send = async (signal: AbortSignal): Promise<void> => {
    if (response.req.method === 'HEAD') {
      await supply.soundConnections(signal);
      writeHead();
      response.end();
      return;
    }
    const encoder = FORMATS[format]();
    for (let left = count; left > 0;) {
      if (socket.timeout) socket.setTimeout(0); // A client that waits for our device is not idle.
      const { bytes } = await supply.take('http', left, { accepts, signal });
      if (!response.headersSent) writeHead();
      left -= bytes.length;
      const text = encoder.encode(bytes);
      const last = left === 0 && joinAndWipe([text, encoder.finish()]);
      if (last) response.end(last, () => wipe(last));
      else if (!response.write(text, () => wipe(text))) await once(response, 'drain', { signal });
    }
    if (!response.writableFinished) await once(response, 'finish', { signal });
  };
  socket.on('close', hangUp);
  try {
    // A pipelined request draws only after the earlier responses, or its bytes would pile up in memory.
    if (response.socket === null) await once(response, 'socket', { signal: gone.signal });
    await supply.whileUp(gone.signal, send, isHopeless);
  } finally {
    socket.off('close', hangUp);
    // Restores the idle timeout, unless Node has already set its shorter keep-alive timeout.
    if (!socket.timeout) socket.setTimeout(1000 * limits.idleSeconds);
  }
}

function parseQuery(query: URLSearchParams, most: number): { count: number; format: FormatName } {
  const [size, ...more] = query.getAll('n');
  if (size === undefined || more.length > 0) throw usageError('give the size once, as ?n=32');
  const count = parseSize(size);
  if (count < 1 || count > most) throw usageError(`n must be 1 to ${most}`);
  const format = query.get('format') ?? 'bin';
  if (!Object.hasOwn(FORMATS, format)) throw usageError('format must be bin, hex or base64');
  return { count, format: format as FormatName };
}
