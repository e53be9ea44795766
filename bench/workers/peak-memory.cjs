// Preloaded into a command: writes its peak resident memory, in MB, to descriptor 3.
const { existsSync, readFileSync, writeSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

/** On Linux, maxRSS includes the peak of the parent process. */
function peakKibibytes() {
  if (!existsSync('/proc/self/status')) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

if (isMainThread) process.on('exit', () => writeSync(3, String((peakKibibytes() * 1024) / 1e6)));
