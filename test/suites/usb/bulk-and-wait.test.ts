import { describe, expect, test } from 'vitest';
import { until } from '../../helpers/run.js';
import { describePath, guestWithSocket, PATHS } from './rig/paths.js';

describePath('a bulk SwiftRNG');

describe('--wait', () => {
  const rig = guestWithSocket();

  test.for(['a SwiftRNG as 1fc9:8111', 'a bulk SwiftRNG', 'a TL200 over direct USB'] as const)(
    'carries on when %s is plugged in again',
    async (name) => {
      await rig.unplug();
      const download = rig.guest.run(
        `echo $$ > pid; exec getrnd download --wait ${PATHS[name].select} --condition none > /dev/null`,
      );
      for (let round = 0; round < 2; round++) {
        await rig.unplug();
        const { replies } = rig.socket.plug(PATHS[name].model, PATHS[name].identity);
        await until(() => replies.length > 8, 60_000);
      }
      await rig.guest.run('kill -INT $(cat pid)');
      expect(await download).toMatchObject({
        code: 0,
        stderr: expect.stringContaining('has joined'),
      });
    },
  );
});
