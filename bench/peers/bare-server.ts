// Answers each request with 32 of the system's random bytes. It prints its URL and its count of
// bytes in the forms that `getrnd serve --json` does.
import { randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

let bytesServed = 0;
const server = createServer(({ url }, response) => {
  if (url === '/v1/status') return void response.end(JSON.stringify({ bytesServed }));
  bytesServed += 32;
  response.end(randomBytes(32));
});
server.listen(0, '127.0.0.1', () => {
  const { port } = server.address() as AddressInfo;
  console.log(JSON.stringify({ outlets: [`http://127.0.0.1:${port}`] }));
});
