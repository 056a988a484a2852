// So many loopback clients, each asking for so much again and again, for a bounded time. With
// "drop", each hangs up in the middle of its reply.
import { Agent, get } from 'node:http';

const [url, clients, size, seconds, manner] = process.argv.slice(2);
const agent = new Agent({ keepAlive: true });

function ask(): void {
  get(`${url}/v1/bytes?n=${size}`, { agent }, (response) => {
    if (response.statusCode !== 200) throw new Error(`status ${response.statusCode}`);
    response.on('error', () => undefined).on('close', ask);
    if (manner === 'drop') response.once('data', () => response.destroy());
    else response.resume();
  });
}

for (let count = 0; count < Number(clients); count++) ask();
setTimeout(() => process.exit(), 1000 * Number(seconds));
