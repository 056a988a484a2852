import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { usageError } from '../../support/errors.js';
import { FORMATS, type Encoder, type FormatName } from '../../output/formats.js';
import type { Connection } from '../../core/index.js';
import { HEADERS } from '../../sources/server/headers.js';
import { parseSize } from '../../support/sizes.js';
import { joinAndWipe, wipe } from '../../support/wipe.js';
import { describe, headersOfBody, type Description } from './headers.js';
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
  const body = new Body(response, count, format, supply, limits);
  // Most requests are small and find their bytes ready. Preparing to wait would cost more than all the rest.
  if (response.req.method === 'GET' && response.socket !== null) {
    const ready = supply.takeIfPlenty('http', count);
    if (ready?.length) body.write(ready);
    if (body.left === 0 && response.writableFinished) return;
  }

  const { socket } = response.req;
  const gone = new AbortController();
  const hangUp = (): void => gone.abort(new Error('the client has gone'));
  const { accepts } = body;
  const isHopeless = (): boolean => supply.isSound && !supply.pool.suppliers.some(accepts);
  const send = async (signal: AbortSignal): Promise<void> => {
    if (response.req.method === 'HEAD') {
      await supply.soundConnections(signal);
      body.writeHead();
      response.end();
      return;
    }
    while (body.left > 0) {
      if (socket.timeout) socket.setTimeout(0); // A client that waits for our device is not idle.
      const { bytes } = await supply.take('http', body.left, { accepts, signal });
      if (!body.write(bytes)) await once(response, 'drain', { signal });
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

/** Writes one response: the headers with the first bytes, and the end with the last. */
class Body {
  /** How many random bytes are still to come. */
  left: number;
  readonly #encoder: Encoder;
  #description: Description | undefined;

  constructor(
    private readonly response: ServerResponse,
    private readonly count: number,
    private readonly format: FormatName,
    private readonly supply: Supply,
    private readonly limits: Limits,
  ) {
    this.left = count;
    this.#encoder = FORMATS[format]();
  }

  /** Once the headers are sent, only devices for which they are true may add to this response. */
  readonly accepts = (connection: Connection): boolean =>
    this.#description?.holdsFor(connection) ?? true;

  writeHead(): void {
    this.#description = describe(this.supply.pool.connections);
    const type = this.format === 'bin' ? 'application/octet-stream' : 'text/plain';
    const headers = headersOfBody(type, LENGTHS[this.format](this.count));
    headers.push(HEADERS.maxRequest, String(this.limits.maxRequest), ...this.#description.headers);
    this.response.writeHead(200, headers);
  }

  /** Wipes the bytes once they are sent. Returns false if the next must wait for a `drain` event. */
  write(bytes: Uint8Array): boolean {
    if (this.#description === undefined) this.writeHead();
    this.left -= bytes.length;
    const text = this.#encoder.encode(bytes);
    if (this.left > 0) return this.response.write(text, () => wipe(text));
    const ending = this.#encoder.finish();
    const last = ending.length > 0 ? joinAndWipe([text, ending]) : text;
    this.response.end(last, () => wipe(last));
    return true;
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
