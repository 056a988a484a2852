import fc from 'fast-check';

fc.configureGlobal({ seed: 1, numRuns: 100 });
delete process.env.GETRND_DEVICE;
delete process.env.NO_COLOR;
