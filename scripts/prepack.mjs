// Each package's `prepack` script.
import { buildPackages, readyForPacking } from './support/packing.mjs';

buildPackages();
readyForPacking(process.cwd());
