import { describe } from 'vitest';
import { boundarySizes, CONDITIONERS, expectExact, SOURCES } from '../../helpers/exact.js';
import { test } from '../../helpers/test.js';

describe.concurrent.each(SOURCES)('$model $source', (spec) => {
  test.for(CONDITIONERS)('%s is exact at every boundary', async (name, { plug }) => {
    for (const size of boundarySizes(spec, name)) {
      const rig = await plug(spec.model);
      await expectExact(rig, spec, name, size);
      rig.unplug();
    }
  });
});
