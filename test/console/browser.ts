import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

function findChromium() {
  const folders = (process.env['PATH'] ?? '').split(delimiter);
  return (
    process.env['CHROMIUM'] || folders.flatMap((folder) => NAMES.map((name) => join(folder, name))).find(existsSync)
  );
}

/** Why the browser tests cannot run, or false. With CI set, a missing browser is a failure. */
export function reasonToSkip() {
  if (findChromium()) return false;
  const reason = 'NOT TESTED: the console needs Chromium on PATH, or its path in CHROMIUM';
  if (process.env['CI']) throw new Error(reason);
  console.error(`\n!!! ${reason}\n`);
  return reason;
}

export function launchChromium() {
  return chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
}
