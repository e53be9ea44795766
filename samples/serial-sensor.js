// Smooths lines such as "512,498,1003" from a serial port: node samples/serial-sensor.js [/dev/ttyACM0]
// With no port it simulates one, which needs socat.
import { bufferCount, mergeMap, take } from 'rxjs';
import { fromSerial } from 'tustin/node';
import { iir } from 'tustin/rxjs';
import { simulateDevice } from './simulated-device.js';

const device = process.argv[2] ? undefined : await simulateDevice();
const noisy = (level) => Math.round(level + 40 * (Math.random() - 0.5));
const sending = device && setInterval(() => device.write(`${[512, 498, 1003].map(noisy)}\r\n`), 10);

await fromSerial({ path: process.argv[2] ?? device.path, baudRate: 115200, channels: 3, sampleRate: 100 })
  .pipe(
    iir({ type: 'lowpass', order: 2, cutoff: 2 }, { start: 'steady' }),
    mergeMap((block) => block.samples),
    bufferCount(3),
    take(100),
  )
  .forEach((frame) => console.log(frame.map((value) => value.toFixed(1)).join('  ')))
  .finally(() => {
    clearInterval(sending);
    device?.unplug();
  });
