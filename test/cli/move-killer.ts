/** Loaded into `bering move`. It kills the process at the point that KILL_AT names, such as `after write 2`. */
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { isMainThread } from 'node:worker_threads';

const kill = () => process.kill(process.pid, 'SIGKILL');
const isAt = (point: string) => process.env['KILL_AT'] === point;

if (isMainThread) {
  const { renameSync } = fs;
  fs.renameSync = (from, to) => {
    if (String(to).endsWith('.yaml') && isAt('before config')) kill();
    renameSync(from, to);
    if (String(to).endsWith('.yaml') && isAt('after config')) kill();
  };
  syncBuiltinESMExports();

  const { SqlStore } = await import('../../src/connectors/sql/index.js');
  const { WriterThread } = await import('../../src/connectors/sqlite/writer-thread.js');
  const { write } = SqlStore.prototype;
  const { run } = WriterThread.prototype;
  let writes = 0;
  SqlStore.prototype.write = async function (change) {
    if ([...change.add, ...change.remove].some(({ size }) => size)) writes++;
    const counts = await write.call(this, change);
    if (isAt(`after write ${writes}`)) kill();
    return counts;
  };
  WriterThread.prototype.run = function (sql) {
    // The thread is at work on the commit when the signal comes.
    if (isAt(`during write ${writes}`) && sql(() => '?') === 'COMMIT') setImmediate(kill);
    return run.call(this, sql);
  };
}
