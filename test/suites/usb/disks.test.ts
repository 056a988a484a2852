// Real file systems and a real chroot, in a guest.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { bootGuest, type Guest } from './rig/guest.js';

const said = (words: string) => expect.stringContaining(words);
const onImage = (make: string, type: string) =>
  `truncate -s 64M /tmp/${type}.img && /usr/sbin/${make} /tmp/${type}.img && mount -t ${type} -o loop,umask=0 /tmp/${type}.img`;

/** The server gives every client's files to the user `other`. */
const SERVE_NFS = `mkdir -p /export /var/lib/nfs/v4recovery && mount -t tmpfs -o mode=777 none /export &&
  mount -t nfsd none /proc/fs/nfsd && touch /var/lib/nfs/etab && echo '127.0.0.1 localhost' > /etc/hosts &&
  exportfs -i -o rw,fsid=0,no_subtree_check,all_squash,anonuid=1001,anongid=1001 127.0.0.1:/export &&
  rpc.mountd -N 2 -N 3 && echo '-3 +4' > /proc/fs/nfsd/versions && echo 'tcp 2049' > /proc/fs/nfsd/portlist &&
  echo 2 > /proc/fs/nfsd/threads && echo Y > /proc/fs/nfsd/v4_end_grace`;

let guest: Guest;
beforeAll(async () => {
  guest = await bootGuest([]);
  await guest.run('for module in $(cat /modules/disks); do insmod $module; done');
});
afterAll(() => guest?.stop());

describe.each([
  ['vfat', onImage('mkfs.vfat', 'vfat'), 'mode 777, not 600, and owner 0, not 1000'],
  ['exFAT', onImage('mkfs.exfat', 'exfat'), 'mode 777, not 600, and owner 0, not 1000'],
  [
    'NFS',
    `${SERVE_NFS} && mount -t nfs4 -o addr=127.0.0.1,clientaddr=127.0.0.1,vers=4.2 127.0.0.1:/`,
    'owner 1001, not 1000',
  ],
])('on %s, whose mount decides the owner', (name, mount, exposure) => {
  const run = (line: string) => guest.run(`cd /${name} && su owner -c 'PATH=/bin:/node; ${line}'`);
  const GET = 'getrnd download -o out -d emulator:tl200';

  test('a second download is refused, a killed one is resumed, and its owner is warned', async () => {
    expect(await guest.run(`mkdir /${name} && ${mount} /${name}`)).toMatchObject({ code: 0 });
    const first = run(`echo $$ > /tmp/pid; exec ${GET},pace,profile=1 -n 60MB`);
    await guest.until(`[ -s /${name}/out.partial ]`);
    await run('kill -STOP $(cat /tmp/pid)'); // It keeps its lock, and frees the one processor.
    expect(await run(`${GET} -n 1`)).toMatchObject({ code: 6, stderr: said('another download') });
    await run('kill -9 $(cat /tmp/pid)');
    expect((await first).stderr).toContain(
      `may be able to read out: its file system gives it ${exposure}`,
    );

    const { code, text, stderr } = await run(`cp out.partial /tmp/kept; size=$(wc -c < /tmp/kept)
      ${GET} --resume -n $((size + 1000)) && head -c $size out | cmp - /tmp/kept &&
      echo $(($(wc -c < out) - size)) $(ls -A)`);
    expect([code, text], stderr).toEqual([0, '1000 out\n']);
    expect(await run(`${GET} -n 1000 --force && wc -c < out`)).toMatchObject({
      code: 0,
      text: '1000\n',
    });
  });

  if (name === 'vfat')
    test('a file of 4 GiB is refused before the download', async () => {
      expect(await run(`${GET} -n 4GiB --force`)).toMatchObject({
        code: 6,
        stderr: said('too large'),
      });
    });
});

test("another user's partial file on an ordinary disk is still refused", async () => {
  const line = 'getrnd download -d emulator -n 9 -o theirs --resume';
  expect(await guest.run(`su other -c 'touch theirs.partial'; ${line}`)).toMatchObject({
    code: 2,
    stderr: said('another user'),
  });
});
