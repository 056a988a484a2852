import { describePath } from './rig/paths.js';

describePath('a SwiftRNG as 1fc9:8111');
describePath('a SwiftRNG as 3975:0001');
