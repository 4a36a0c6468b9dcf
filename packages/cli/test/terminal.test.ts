import { expect, it, onTestFinished, vi } from 'vitest';
import { Terminal } from '../src/terminal.js';

function screen(isTTY: boolean) {
  const written = [];
  vi.useFakeTimers({ toFake: ['performance'] });
  vi.stubGlobal('process', { ...process, stderr: { isTTY, columns: 20, write: (text) => written.push(text) } });
  onTestFinished(() => void vi.useRealTimers().unstubAllGlobals());
  return written;
}

it('shows progress once a run is long, cut to the width, and clears it before the result', () => {
  const written = screen(true);
  const terminal = new Terminal(true);
  terminal.progress(0, 9, 'early');
  vi.advanceTimersByTime(1000);
  terminal.progress(1, 9, 'shop.Users.findByCity');
  terminal.progress(2, 9, 'too soon');
  terminal.print('done');
  expect(written).toEqual(['\r\x1b[K1/9 shop.Users.find', '\r\x1b[K']);
});

it('shows no progress in a pipe', () => {
  const written = screen(false);
  const terminal = new Terminal(true);
  vi.advanceTimersByTime(1000);
  terminal.progress(1, 9, 'a');
  expect(written).toEqual([]);
});
