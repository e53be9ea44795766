import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bestRuns, tustin } from './commands.js';
import { canRun, noise } from './support.js';

const MILLION = 1e6;
const PIECE_ROWS = 1e5;
const START_MS = Date.UTC(2026, 0, 1);

const values = Array.from(noise(PIECE_ROWS), (value) => [value, 2 * value, 9.81 + value].map((one) => one.toFixed(5)));
const stampOf = (row) => new Date(START_MS + 997 * row).toISOString();

const LOGS = {
  even: [MILLION, 'time,x,y,z\n', (row, xyz) => `${row / 100},${xyz}`],
  long: [10 * MILLION, 'time,x,y,z\n', (row, xyz) => `${row / 100},${xyz}`],
  backward: [10 * MILLION, 'time,x,y,z\n', (row, xyz) => `${(10 * MILLION - row) / 100},${xyz}`],
  history: [MILLION, 'entity_id,state,last_changed\n', (row, [, , z]) => `sensor.s${row % 100},${z},${stampOf(row)}`],
  json: [MILLION, '', (row, [x, y, z]) => `{"time":${row / 100},"accel":{"x":${x},"y":${y},"z":${z}}}`],
};

export default function logs() {
  const folder = mkdtempSync(join(tmpdir(), 'tustin-bench-'));
  try {
    for (const [name, [rows, header, write]] of Object.entries(LOGS)) {
      writeFileSync(join(folder, name), header);
      for (let first = 0; first < rows; first += PIECE_ROWS)
        appendFileSync(join(folder, name), values.map((xyz, at) => `${write(first + at, xyz)}\n`).join(''));
    }
    // Miller has no steeper filter than this one, which is of order 1.
    const miller = ['sh', '-c', 'mlr --csv step -a ewma -d 0.1 -f x,y,z then cut -x -f x,y,z even > out'];
    const commands = {
      'a million rows of 3 channels': tustin('filter even -o out --lowpass 5'),
      ...(canRun('mlr', '--version') && { "the same through Miller's ewma": miller }),
      'ten million rows': tustin('filter long -o out --lowpass 5'),
      'ten million, newest first': tustin('filter backward -o out --lowpass 5'),
      'a million stamped rows of 100 sensors, with spikes': tustin(
        'filter history -o out --by entity_id --spikes --smooth 10min',
      ),
      'a million JSON Lines of 3 nested fields': tustin('filter json -o out --lowpass 5'),
    };
    const rows = bestRuns(folder, commands, 3);
    rows[0]['× Miller'] = rows.find((row) => row.case.includes('Miller'))?.seconds / rows[0].seconds;
    return { title: 'Logs, as whole commands', rows };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
