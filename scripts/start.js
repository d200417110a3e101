// Sets up what is missing, then serves the demo. Arguments go to `bering demo`.
import { build, install } from './set-up.js';

install();
build();
process.argv.splice(2, 0, 'demo');
await import('../dist/cli/main.js');
