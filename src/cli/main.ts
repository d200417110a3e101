#!/usr/bin/env node
// On an older Node, merely loading the program fails, with a message that names no cause.
const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
const isRecent = major > 22 || (major === 22 && minor >= 2) || (major === 20 && minor >= 15);

if (isRecent) await import('./program.js');
else {
  console.error(
    `Error: Bering needs Node 20.15 or a later 20, or Node 22.2 or later. This is Node ${process.versions.node}.`,
  );
  process.exitCode = 1;
}

export {};
