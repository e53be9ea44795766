import type { Command } from 'commander';

const EXAMPLES = `
Examples:
  tustin fleet config plant.json > fleet.conf
  nats-server -c fleet.conf -js -sd /var/lib/nats
  tustin fleet work plant.json
  tustin fleet status plant.json`;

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
      .action(async (file: string, flags: object) => (await import('./actions.js'))[name](file, flags));
  add('config', "print what this fleet needs in nats-server's configuration");
  add('work', 'make the streams that are missing, and work until stopped').option(
    '--accept-loss',
    'go on where input was dropped before it was worked on',
  );
  add('status', "show each partition's worker and lag; fails unless all have a worker").option(
    '--json',
    'report as JSON',
  );
  add('update', "make the file's recipe that of the running fleet; workers with another leave");
}
