// npm run fuzz -- [COUNT] [SEED]
import { fuzzDlgp } from './dlgp-fuzz.js';

const [count = 1_000_000, seed = 1] = process.argv.slice(2).map(Number);
// Most inputs are refused, and recording their stacks would take much of the time.
Error.stackTraceLimit = 2;
const { accepted, refused } = fuzzDlgp(seed, count);
console.log(`Seed ${seed}: ${accepted} inputs were read, ${refused} were refused with a located error.`);
