import { once } from 'node:events';
import { cachedDataVersionTag } from 'node:v8';
import { expect, test, vi } from 'vitest';
import { endThread, scriptThread } from '../../src/support/script-thread.js';

// The abort itself needs a race that no test can force. V8's tag shows whether its flags are changed.
test("V8's flags are changed, on Node 20 alone, only until the last thread has ended", async () => {
  const usual = cachedDataVersionTag();
  const workers = [1, 2].map(() => scriptThread('setInterval(() => {}, 1000)'));
  await Promise.all(workers.map((worker) => once(worker, 'online')));
  const [first, last] = workers;
  const terminate = last.terminate.bind(last);
  let tagAtLastEnd;
  vi.spyOn(last, 'terminate').mockImplementation(async () => {
    await endThread(first);
    tagAtLastEnd = cachedDataVersionTag();
    return terminate();
  });

  await endThread(last);

  expect(tagAtLastEnd !== usual).toBe(process.version.startsWith('v20.'));
  expect(cachedDataVersionTag()).toBe(usual);
  expect(workers.map(({ threadId }) => threadId)).toEqual([-1, -1]);
});
