import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

/** A pseudo-terminal that stands in for a serial device. What is written comes out of the port at `path`. */
export function simulateDevice() {
  const socat = spawn('socat', ['-d', '-d', 'pty,raw,echo=0', '-']);
  socat.stdin.on('error', () => {});
  return new Promise((resolve, reject) => {
    socat.on('error', (cause) => reject(new Error('Simulating a serial device needs socat.', { cause })));
    createInterface(socat.stderr).on('line', (line) => {
      const path = /PTY is (\S+)/.exec(line)?.[1];
      if (path) resolve({ path, write: (bytes) => socat.stdin.write(bytes), unplug: () => socat.kill() });
    });
  });
}
