import { importName, installedFile, isInstalled } from '../import-name.js';
import { programFile, type Starter } from './files.js';

const TYPESCRIPT_TOOLS = ['typescript', 'tsx', '@types/node'];

const shellWord = (text: string): string => (/^[\w.-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

function installSteps({ database, tsconfigName }: Starter, folder: string, isReady: boolean): string[] {
  const { driver, client } = database;
  const steps: string[] = [];
  if (!installedFile(driver, folder) && importName(driver, folder).startsWith('@'))
    steps.push(`# Install @tybatis/${driver}, as you installed the other Tybatis packages.`);
  if (!isReady) steps.push(`npm install ${client}`);
  const tools = tsconfigName ? TYPESCRIPT_TOOLS.filter((name) => !isInstalled(name, folder)) : [];
  if (tools.length > 0) steps.push(`npm install --save-dev ${tools.join(' ')}`);
  return steps;
}

/** What to do in `folder`: commands, and comments for the rest. `isReady` says that its table exists already. */
export function nextSteps(starter: Starter, folder: string, isReady: boolean): string[] {
  const { database, configName, tsconfigName } = starter;
  const configOption = configName === 'mybatis-config.xml' ? '' : ` --config=${shellWord(configName)}`;
  const tybatis = (args: string): string => `npx tybatis ${args}${configOption}`;
  const run = (name: string): string => `${tsconfigName ? 'npx tsx' : 'node'} ${programFile(starter, name)}`;
  const generate = tybatis('generate --out generated');

  const steps = installSteps(starter, folder, isReady);
  if (database.sampleUrl)
    steps.push(`# In .env, name a database that exists: DATABASE_URL=${database.sampleUrl}`, run('create-tables'));
  else if (tsconfigName && !isReady) steps.push(tybatis('run app.Notes.createTable --commit'));
  if (!tsconfigName) return [...steps, run('main'), tybatis('check'), generate];
  const compile = tsconfigName === 'tsconfig.json' ? 'npx tsc' : `npx tsc -p ${tsconfigName}`;
  return [...steps, generate, compile, run('main'), tybatis('check')];
}
