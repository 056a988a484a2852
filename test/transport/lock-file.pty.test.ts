import { expect, test, vi } from 'vitest';
import { lockHolder } from '../../src/transport/port-lock.js';

const files = vi.hoisted(() => new Map<string, string>());
vi.mock('../../src/support/system-files.js', async (original) => ({
  ...(await original()),
  readText: (path: string) => files.get(path),
}));

test.runIf(process.platform === 'linux').for([
  ['a living process', `${process.pid}\n`, process.pid],
  ['a padded id', `${process.pid}\n`.padStart(11), process.pid],
  ['a dead process', '99999999\n', undefined],
  ['no id', '', undefined],
  ['the id of a process group', '0\n', undefined],
] as const)("a port's lock file with %s", ([, text, holder]) => {
  files.set('/var/lock/LCK..ttyACM7', text);
  expect([lockHolder('/dev/ttyACM7'), lockHolder('/dev/ttyACM8')]).toEqual([holder, undefined]);
});

test("a lock file of another user's process counts, though /proc hides that process", ({
  onTestFinished,
}) => {
  const kill = vi.spyOn(process, 'kill').mockImplementation(() => {
    throw Object.assign(new Error('kill EPERM'), { code: 'EPERM' });
  });
  onTestFinished(() => kill.mockRestore());
  files.set('/var/lock/LCK..ttyACM7', '99999999\n');
  expect(lockHolder('/dev/ttyACM7')).toBe(99999999);
  expect(kill).toHaveBeenCalledWith(99999999, 0);
});
