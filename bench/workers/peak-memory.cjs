// Preloaded into a command: writes its peak resident memory, in MB, to descriptor 3.
const { writeSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

if (isMainThread) process.on('exit', () => writeSync(3, String((process.resourceUsage().maxRSS * 1024) / 1e6)));
