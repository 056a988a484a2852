import { describe } from 'vitest';
import { boundarySizes, CONDITIONERS, expectExact, SOURCES } from '../../helpers/exact.js';
import { test } from '../../helpers/test.js';

/** With a step of 3, each combination takes every third size, and its neighbours take the others. */
const STEP = Number(process.env.BOUNDARY_STEP ?? 1);

describe.concurrent.each(SOURCES)('$model $source', (spec) => {
  test.for(CONDITIONERS)('%s is exact at the boundaries', async (name, { plug }) => {
    const turn = SOURCES.indexOf(spec) + CONDITIONERS.indexOf(name);
    for (const size of boundarySizes(spec, name).filter((_, at) => (at + turn) % STEP === 0)) {
      const rig = await plug(spec.model);
      await expectExact(rig, spec, name, size);
      rig.unplug();
    }
  });
});
