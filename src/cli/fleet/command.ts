import type { Command } from 'commander';

const EXAMPLES = `
Examples:
  tustin fleet config plant.json > fleet.conf
  echo 'jetstream { store_dir: "nats-data" }' >> fleet.conf
  nats-server -c fleet.conf -a 127.0.0.1 -p 4223   # the port of server in plant.json
  tustin fleet work plant.json
  tustin fleet status plant.json`;

const LINGER_MS = 1000;

export function addFleetCommand(program: Command): void {
  const fleet = program
    .command('fleet')
    .description('run one recipe on many machines, through NATS JetStream')
    .addHelpText('after', EXAMPLES);
  const add = (name: 'config' | 'work' | 'status' | 'update', description: string): Command =>
    fleet
      .command(name)
      .description(description)
      .argument('<file>', "the fleet's JSON file")
      .action(async (file: string, flags: object) => {
        try {
          await (await import('./actions.js'))[name](file, flags);
        } finally {
          // The client leaves its socket open if a server takes the connection and then never answers.
          if (name !== 'config') setTimeout(() => process.exit(), LINGER_MS).unref();
        }
      });
  add('config', "print what this fleet needs in nats-server's configuration");
  add('work', 'make the streams that are missing, and work until stopped').option(
    '--accept-loss',
    'go on where input was dropped before it was worked on',
  );
  add('status', "show each partition's worker and lag; fails unless all are being worked on").option(
    '--json',
    'report as JSON',
  );
  add('update', "make the file's recipe that of the running fleet; workers with another leave");
}
