import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const bin = fileURLToPath(new URL('../bin/tybatis.js', import.meta.url));

/** Runs the built command. */
export function tybatis(
  args: string[],
  cwd: string,
  env = {},
): Promise<{ code: number; stdout: string; stderr: string }> {
  const options = { cwd, env: { ...process.env, FORCE_COLOR: '0', ...env }, maxBuffer: 2 ** 26 };
  return new Promise((resolve) => {
    execFile(process.execPath, [bin, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}
