import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

// The tests that run the source in this process, where a mutant can be switched on.
// A mutant's run ends at its first failed test, so the quickest files come first.
const FILES = [
  ...['policy', 'gate', 'connection', 'readers', 'buffer', 'pool'].map((name) => `core/${name}`),
  'devices/reply-stream',
  'service/http-headers',
  'api/stream',
  'sources/server-answers',
  'core/keys',
  'api/failures',
].map((name) => `test/${name}.test.ts`);

class InListedOrder extends BaseSequencer {
  async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) =>
      FILES.findIndex((file) => moduleId.endsWith(file));
    return files.toSorted((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    include: FILES,
    sequence: { sequencer: InListedOrder },
    setupFiles: ['test/helpers/setup.ts'],
  },
});
