// Fills the caches that the longer suites would otherwise fill as they start.
import buildRelease from '../test/suites/package/release.js';
import prepareImage from '../test/suites/usb/rig/image.js';

await buildRelease();
prepareImage();
