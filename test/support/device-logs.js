// Made-up lines in the layouts of real devices. Each takes the row's number and a source of numbers from 0 to 1.
const START_MS = Date.UTC(2026, 0, 1);

const iso = (row) => new Date(START_MS + 997 * row).toISOString();
const near = (random, middle, decimals = 1) => Number((middle * (0.9 + 0.2 * random())).toFixed(decimals));
const token = (random, length) =>
  Array.from({ length }, () => 'ABCDEFGHJKMNPQRSTVWXYZ0123456789'[Math.floor(32 * random())]).join('');

function zigbee2mqtt(row, random) {
  const room = Math.floor(24 * random());
  const common = { last_seen: iso(row).replace('Z', '+01:00'), linkquality: near(random, 120, 0) };
  const own = [
    () => ({ battery: 87, humidity: near(random, 55, 2), temperature: near(random, 21, 2), voltage: 2985 }),
    () => ({
      child_lock: 'UNLOCK',
      current: near(random, 0.4, 2),
      power: near(random, 90),
      state: random() < 0.5 ? 'ON' : 'OFF',
    }),
    () => ({ action: random() < 0.5 ? '' : 'single', battery: random() < 0.1 ? null : 64, contact: random() < 0.5 }),
  ][room % 3]();
  return JSON.stringify({ topic: `zigbee2mqtt/Küche ${room}`, ...own, ...common });
}

function rtl433(row, random) {
  const id = Math.floor(12 * random());
  const own = [
    () => `"model" : "Acurite-Tower", "id" : ${id}, "channel" : "A", "temperature_C" : ${near(random, 9).toFixed(3)}`,
    () =>
      `"model" : "Fineoffset-WH2", "id" : ${id}, "temperature_C" : ${near(random, 24).toFixed(3)}, "humidity" : ${near(random, 38, 0)}`,
    () => `"model" : "Oil-SonicStd", "id" : ${id}, "flags" : 48, "depth_cm" : ${near(random, 97, 0)}`,
  ][id % 3]();
  const time = iso(row).replace('T', ' ').slice(0, -1);
  return `{"time" : "${time}", ${own}, "mic" : "CRC", "mod" : "ASK", "rssi" : ${near(random, -4, 3)}}`;
}

function tasmota(row, random) {
  const [Power, Voltage, Current] = [near(random, 56, 0), near(random, 230, 0), near(random, 0.4, 3)];
  const ENERGY = { TotalStartTime: '2025-03-20T15:20:48', Total: (514_000 + row) / 1000, Power, Voltage, Current };
  return JSON.stringify({ Time: iso(10 * row).slice(0, 19), ENERGY });
}

function thingsNetwork(row, random) {
  const device = Math.floor(20 * random());
  const timestamp = Math.floor(2 ** 32 * random());
  const fine = (later) => iso(row + later).replace('Z', `${100_000 + (timestamp % 900_000)}Z`);
  const gateway = (_, at) => ({
    gateway_ids: { gateway_id: `roof-${at}`, eui: `AC1F09FFFE00000${at}` },
    time: fine(-0.2),
    timestamp,
    rssi: near(random, -99, 0),
    snr: near(random, 8),
    uplink_token: `${token(random, 80)}==`,
    received_at: fine(-0.1),
  });
  return JSON.stringify({
    end_device_ids: {
      device_id: `cellar-${device}`,
      application_ids: { application_id: 'house' },
      dev_eui: `A8404100000000${10 + device}`,
    },
    correlation_ids: [`gs:uplink:${token(random, 26)}`],
    received_at: fine(0),
    uplink_message: {
      f_port: 2,
      f_cnt: row,
      frm_payload: `${token(random, 15)}=`,
      decoded_payload: { BatV: near(random, 3.1, 3), Hum_SHT: near(random, 67), TempC_SHT: near(random, 14, 2) },
      rx_metadata: Array.from({ length: 1 + Math.floor(3 * random()) }, gateway),
      settings: { data_rate: { lora: { spreading_factor: 7 } }, frequency: `86${7 + (row % 2)}500000`, timestamp },
      received_at: fine(-0.05),
      consumed_airtime: '0.056576s',
    },
  });
}

/** Each with the columns that name a sensor. */
export const DEVICE_LOGS = {
  zigbee2mqtt: { line: zigbee2mqtt, by: ['topic'] },
  rtl_433: { line: rtl433, by: ['model', 'id'] },
  Tasmota: { line: tasmota },
  'The Things Network': { line: thingsNetwork, by: ['end_device_ids.device_id'] },
};
