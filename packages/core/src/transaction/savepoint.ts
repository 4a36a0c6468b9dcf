import type { Awaitable } from '../support/awaitable.js';

/** Runs `work` between a savepoint's commands, which `control` sends. Their SQL is the same everywhere. */
export async function underSavepoint<T>(
  control: (verb: string) => Awaitable<unknown>,
  work: () => Awaitable<T>,
  onFailure: (isUndone: boolean, error: unknown) => void,
): Promise<T> {
  await control('SAVEPOINT');
  try {
    const result = await work();
    await control('RELEASE SAVEPOINT');
    return result;
  } catch (error) {
    let isUndone = true;
    try {
      await control('ROLLBACK TO SAVEPOINT');
      await control('RELEASE SAVEPOINT');
    } catch {
      isUndone = false;
    }
    onFailure(isUndone, error);
    throw error;
  }
}
