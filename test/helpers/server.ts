import { once } from 'node:events';
import { createServer, get, type RequestOptions } from 'node:http';
import { start, until } from './run.js';

/** The flags with which a server's output can be compared with its device's wire. */
export const OWN_BYTES = ['--condition', 'auto'];

/** `getrnd serve` on a free loopback port, stopped when the test ends. */
export async function startServer({ onTestFinished }, ...args: string[]) {
  const server = start(['serve', '--http', '0', ...args]);
  onTestFinished(() => void server.child.kill());
  await until(() => /Serving|error/.test(server.seen.stderr));
  const url = /Serving (http[^,\s]+)/.exec(server.seen.stderr)?.[1];
  if (url === undefined) throw new Error(server.seen.stderr);
  return { ...server, url, ...clientOf(url) };
}

export function clientOf(url: string) {
  const ask = (route: string, options: RequestOptions = {}) =>
    new Promise<{ status: number; headers; body: Buffer; complete: boolean }>((resolve, reject) => {
      get(url + route, { agent: false, ...options }, (response) => {
        const chunks: Buffer[] = [];
        response.on('data', (chunk) => chunks.push(chunk)).on('error', () => undefined);
        response.on('close', () =>
          resolve({
            status: response.statusCode,
            headers: response.headers,
            body: Buffer.concat(chunks),
            complete: response.complete,
          }),
        );
      }).on('error', reject);
    });
  const status = async () => JSON.parse((await ask('/v1/status')).body.toString());
  return { ask, status };
}

/** Answers each request for bytes as `bytesFor` says. Gives its URL. */
export async function mockServer({ onTestFinished }, bytesFor: (count: number) => Buffer) {
  const mock = createServer(({ url }, response) =>
    response.end(bytesFor(Number(url.split('=')[1]))),
  );
  await once(mock.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void mock.close());
  return `http://127.0.0.1:${mock.address().port}`;
}

/** For outputs drawn in whole 16-byte words: all of them came from the device, and none twice. */
export function areDistinctDeviceBytes(replies: Buffer[], outputs: Buffer[]) {
  const wordsOf = (parts: Buffer[]) =>
    parts.flatMap((part) => part.toString('hex').match(/.{32}/g) ?? []);
  const unused = new Set(wordsOf(replies.slice(1)));
  return wordsOf(outputs).every((word) => unused.delete(word));
}
