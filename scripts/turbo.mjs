// Runs a turbo task with telemetry off, after installing whatever the checkout lacks.
import { buildSqlite, installDependencies, runTurbo } from './support/tasks.mjs';

installDependencies();
buildSqlite();
runTurbo(process.argv.slice(2));
