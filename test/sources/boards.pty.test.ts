import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { bellCurve, printed } from '../helpers/boards.js';
import { openPty } from '../helpers/pty.js';
import { noise } from '../helpers/reference.js';
import { getrnd, shell } from '../helpers/run.js';
import { onTerminal } from '../helpers/terminal.js';
import { test } from '../helpers/test.js';

const said = (text: string) => expect.stringContaining(text);

/** Runs `job` while a board on a pseudo-terminal prints 10-bit readings, up to 20,000 a second. */
async function withArduino<T>(job: (path: string) => Promise<T>) {
  const pty = openPty(() => undefined);
  let bursts = 0;
  const print = () => printed(bellCurve(2000, 512, 40, 10, `${pty.path} ${bursts++}`).readings);
  const timer = setInterval(() => pty.write(print()), 100);
  return job(pty.path).finally(() => (clearInterval(timer), pty.close()));
}

describe.concurrent('a home-made board', () => {
  test('that is named as a plain port is told of stream:', () =>
    withArduino(async (path) => {
      const { code, stderr } = await getrnd('seed', '-d', path);
      expect([code, stderr, /plug/i.test(stderr)]).toEqual([
        4,
        said(`"-d stream:${path}", or for a TrueRNG "-d truerng:${path}"`),
        false,
      ]);
    }));

  test('cannot send bare 16-bit words on a serial port', async () => {
    const pty = openPty(() => undefined);
    const result = await getrnd('assess', '-d', `stream:${pty.path}`, '--word-bits', 16).finally(
      pty.close,
    );
    expect(result).toMatchObject({ code: 2, stderr: said('where a 16-bit word begins') });
  });

  test('gives all that follows the start-up test of a short pipe', async ({ folder }) => {
    writeFileSync(join(folder, 'in'), noise(24_000));
    const line = 'cat in | getrnd download -d stream:- --min-entropy 4 --condition none';
    const { code, stdout } = await shell(line, { cwd: folder });
    expect([code, stdout.equals(noise(24_000).subarray(4096))]).toEqual([4, true]);
  });

  test('can have a download of its narrow samples resumed', async ({ folder }) => {
    for (const part of [1, 2])
      writeFileSync(
        join(folder, `in${part}`),
        noise(40_000, part).map((byte) => byte & 15),
      );
    const download = 'getrnd download -d stream:- --min-entropy 3 --condition none -n 50kB -o out';
    const { code, stderr } = await shell(
      `cat in1 | ${download}; ${download} --resume < <(cat in2)`,
      { cwd: folder },
    );
    expect(code, stderr).toBe(0);
    expect(readFileSync(join(folder, 'out'))).toHaveLength(50_000);
  });
});

test.concurrent.for(['seed', 'download -n 32 -o /dev/null'])(
  '%s shows what a slow server has sent so far',
  async (command, { onTestFinished }) => {
    let finishAnswer: () => void;
    let answers = 0;
    const server = createServer((request, response) => {
      if (request.url === '/v1/status') return response.writeHead(404).end();
      const count = Number(request.url.split('=')[1]);
      const bytes = noise(count, `${command} ${++answers}`);
      response.writeHead(200, { 'Content-Length': count }).write(bytes.subarray(0, 1000));
      finishAnswer = () => response.end(bytes.subarray(1000));
      if (answers > 2) finishAnswer();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const terminal = onTerminal([
      ...command.split(' '),
      '-d',
      `http://127.0.0.1:${server.address().port}`,
    ]);
    for (const size of ['1.00', '17.0']) {
      await terminal.see(`Waiting for the server: ${size} kB so far`);
      finishAnswer();
    }
    expect((await terminal.finish()).code).toBe(0);
  },
);
