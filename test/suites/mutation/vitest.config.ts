import { defineConfig } from 'vitest/config';

// The tests that run the source in this process, where a mutant can be switched on.
export default defineConfig({
  test: {
    include: [
      'test/devices/reply-stream.test.ts',
      'test/core/{buffer,connection,gate,policy,pool,readers}.test.ts',
      'test/api/{failures,keys,server-answers,stream}.test.ts',
      'test/service/http-headers.test.ts',
    ],
    setupFiles: ['test/helpers/setup.ts'],
  },
});
