import { expect } from 'vitest';

// If Node's flag did not reach the worker, the tests would pass on generated code a second time.
expect(() => new Function('')).toThrow(EvalError);
