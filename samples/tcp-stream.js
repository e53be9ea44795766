// Filters 16-bit samples from a TCP socket, and brings them down to a rate that a chart can show.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { mergeMap } from 'rxjs';
import { fromPcm } from 'tustin/node';
import { decimate, iir } from 'tustin/rxjs';

// A stand-in for a sensor: two seconds of a level of 1000 counts under 50 Hz hum.
const counts = Int16Array.from({ length: 2000 }, (_, n) => 1000 + 800 * Math.sin((2 * Math.PI * 50 * n) / 1000));
const sensor = createServer((socket) => {
  socket.end(Buffer.from(counts.buffer));
  sensor.close();
}).listen(0, '127.0.0.1');
await once(sensor, 'listening');

fromPcm(() => connect(sensor.address().port, '127.0.0.1'), { encoding: 's16le', sampleRate: 1000, raw: true })
  .pipe(
    iir({ type: 'notch', frequency: 50, q: 5 }, { start: 'steady' }),
    decimate(200, { start: 'steady' }),
    mergeMap((block) => block.samples),
  )
  .subscribe((level) => console.log(level.toFixed(0)));
