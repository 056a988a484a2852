import { expect } from 'vitest';
import { shell, start, until } from '../../helpers/run.js';
import { startServer } from '../../helpers/server.js';
import { test } from '../../helpers/test.js';

const MAKE_CERTIFICATES = `
  new() { name=$1; shift; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=$name -keyout $name.key -out $name.pem "$@"; }
  new ca && new stranger && new client -CA ca.pem -CAkey ca.key &&
  new server -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 && openssl rand -hex 32 > token`;

test.for([
  ['--token-file', 'token', '-H "Authorization: Bearer $(cat token)"', '--token-file token'],
  [
    '--client-ca',
    'ca.pem',
    '--cert client.pem --key client.key',
    '--tls-cert client.pem --tls-key client.key',
  ],
])(
  'over TLS with %s, curl and getrnd get in only with it',
  async ([flag, file, curlProof, proof], { folder, onTestFinished }) => {
    const run = (line: string) => shell(line, { cwd: folder });
    expect((await run(MAKE_CERTIFICATES)).code).toBe(0);
    const tls = ['--tls-cert', `${folder}/server.pem`, '--tls-key', `${folder}/server.key`];
    const { url } = await startServer(
      { onTestFinished },
      '-d',
      'emulator',
      ...tls,
      flag,
      `${folder}/${file}`,
    );
    const curl = (flags: string) =>
      run(`curl -sf --noproxy '*' --cacert ca.pem ${flags} '${url}/v1/bytes?n=1MB'`);
    const download = (flags: string) => run(`getrnd download -n 1MB -d ${url} ${flags}`);

    for (const { code, stdout } of [await curl(curlProof), await download(`--ca ca.pem ${proof}`)])
      expect([code, stdout.length]).toEqual([0, 1e6]);
    for (const flags of ['', '--cert stranger.pem --key stranger.key'])
      expect((await curl(flags)).text).toBe('');
    for (const flags of [
      '--ca ca.pem',
      proof,
      `--ca stranger.pem ${proof}`,
      '--ca ca.pem --tls-cert stranger.pem --tls-key stranger.key',
    ]) {
      expect(await download(flags), flags).toMatchObject({ code: 3, text: '' });
    }
  },
);

test('a new certificate and client CA are taken up, and a download goes on through it', async ({
  folder,
  onTestFinished,
}) => {
  const run = (line: string) => shell(line, { cwd: folder });
  await run(`mkdir old new; (cd old; ${MAKE_CERTIFICATES}); (cd new; ${MAKE_CERTIFICATES})
    cp old/{ca.pem,server.pem,server.key} .`);
  const { url, seen } = await startServer(
    { onTestFinished },
    ...['-d', 'emulator:tl200,pace', '--client-ca', `${folder}/ca.pem`],
    ...['--tls-cert', `${folder}/server.pem`, '--tls-key', `${folder}/server.key`],
  );
  const curl = (set: string, route: string) =>
    run(`curl -sf --noproxy '*' --cacert ${set}/ca.pem --cert ${set}/client.pem \
      --key ${set}/client.key '${url}${route}'`);
  const download = curl('old', '/v1/bytes?n=4MB');

  await run('cp new/server.pem .');
  await until(() => /do not match; the old one stays in force/.test(seen.stderr));
  expect((await curl('old', '/healthz')).code).toBe(0);
  await run('cp new/server.key . && cat old/ca.pem new/ca.pem > ca.pem');
  await until(() => seen.stderr.match(/Now using/g)?.length === 2);
  expect((await curl('new', '/healthz')).text).toBe('ok\n');
  expect((await download).stdout).toHaveLength(4e6);
});

test('an expired certificate does not replace a valid one', async ({ folder, onTestFinished }) => {
  const run = (line: string) => shell(line, { cwd: folder });
  await run(MAKE_CERTIFICATES);
  const { url, seen } = await startServer(
    { onTestFinished },
    ...[
      '-d',
      'emulator',
      '--tls-cert',
      `${folder}/server.pem`,
      '--tls-key',
      `${folder}/server.key`,
    ],
  );
  // With no days, it expires within a second.
  await run(
    'openssl x509 -in server.pem -key server.key -days 0 -out old.pem && mv old.pem server.pem',
  );
  await until(() => /server.pem expired on .*; the old one stays in force/.test(seen.stderr));
  expect((await run(`curl -sf --noproxy '*' --cacert ca.pem ${url}/healthz`)).text).toBe('ok\n');
});

test('the connections of a removed client CA are closed, and no others', async ({
  folder,
  onTestFinished,
}) => {
  const run = (line: string) => shell(line, { cwd: folder });
  await run(`mkdir removed kept; (cd removed; ${MAKE_CERTIFICATES}); cd kept; ${MAKE_CERTIFICATES}
    new middle -CA ca.pem -CAkey ca.key; new client -CA middle.pem -CAkey middle.key
    cat middle.pem >> client.pem; cat ca.pem ../removed/ca.pem > ../ca.pem`);
  const { url, seen } = await startServer(
    { onTestFinished },
    ...['-d', 'emulator:tl200,pace', '--client-ca', `${folder}/ca.pem`],
    ...['--tls-cert', `${folder}/kept/server.pem`, '--tls-key', `${folder}/kept/server.key`],
  );
  const [removed, kept] = ['removed', 'kept'].map((set) => {
    const proof = ['--tls-cert', `${set}/client.pem`, '--tls-key', `${set}/client.key`];
    const client = start(['download', '-d', url, '--ca', 'kept/ca.pem', ...proof], { cwd: folder });
    onTestFinished(() => void client.child.kill());
    return client;
  });
  await until(() => removed.seen.bytes > 0 && kept.seen.bytes > 0);
  await run('cp kept/ca.pem .');
  await until(() => seen.stderr.includes('Now using'));
  await until(() => removed.child.exitCode !== null);
  expect(removed.child.exitCode).toBe(4);
  const bytesSoFar = kept.seen.bytes;
  await until(() => kept.seen.bytes > bytesSoFar + 300_000);
  const proof = '--cert removed/client.pem --key removed/client.key';
  const again = await run(`curl -sf --noproxy '*' --cacert kept/ca.pem ${proof} ${url}/healthz`);
  expect(again.text).toBe('');
});

test('curl sees a reply that was cut short', async ({ onTestFinished }) => {
  const { url } = await startServer({ onTestFinished }, '-d', 'emulator,fault=counter@60');
  expect((await shell(`curl -s --noproxy '*' '${url}/v1/bytes?n=5MB'`)).code).toBe(18);
});

test('a key that cannot work is exit 2 for a server and a client, and failed handshakes are logged', async ({
  folder,
  onTestFinished,
}) => {
  const run = (line: string) => shell(line, { cwd: folder });
  await run(`${MAKE_CERTIFICATES}; : > empty.key; openssl genrsa -out rsa.key
    openssl pkey -in server.key -aes128 -passout pass:secret -out locked.key`);
  const causes = {
    empty: 'empty',
    rsa: 'do not match',
    client: 'do not match',
    locked: 'encrypted',
  };
  for (const [key, cause] of Object.entries(causes)) {
    for (const command of ['serve -d emulator --http 0', 'seed -d https://127.0.0.1:1']) {
      expect(
        await run(`getrnd ${command} --tls-cert server.pem --tls-key ${key}.key`),
      ).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
    }
  }
  await run(
    'openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:secp256k1 -nodes -subj /CN=k -keyout k.key -out k.pem',
  );
  for (const command of ['serve -d emulator --http 0', 'seed -d https://127.0.0.1:1']) {
    expect(await run(`getrnd ${command} --tls-cert k.pem --tls-key k.key`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('TLS cannot use the key in k.key'),
    });
  }
  const tls = ['--tls-cert', `${folder}/server.pem`, '--tls-key', `${folder}/server.key`];
  const { url, seen } = await startServer({ onTestFinished }, '-d', 'emulator', ...tls);
  await run(`for i in $(seq 9); do curl -s --noproxy '*' ${url}; done`);
  expect(seen.stderr.match(/TLS handshake .* failed: \w/g)).toHaveLength(5);
});

test.for(['rsa:2048', 'ed25519', 'ec -pkeyopt ec_paramgen_curve:P-384'])(
  'a key of %s serves, to a client that half-closes too',
  async (kind, { folder, onTestFinished }) => {
    const run = (line: string) => shell(line, { cwd: folder });
    await run(`openssl req -x509 -newkey ${kind} -nodes -subj /CN=localhost -keyout key -out cert`);
    const tls = ['--tls-cert', `${folder}/cert`, '--tls-key', `${folder}/key`];
    const { url } = await startServer({ onTestFinished }, '-d', 'emulator', ...tls);
    const { stdout } = await run(
      `printf 'GET /v1/bytes?n=3MB HTTP/1.1\\r\\nHost: localhost\\r\\n\\r\\n' |
        socat -t 60 - OPENSSL:${new URL(url).host},cafile=cert,commonname=localhost`,
    );
    expect(stdout.length - stdout.indexOf('\r\n\r\n') - 4).toBe(3e6);
  },
);
