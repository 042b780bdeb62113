import { parentPort } from 'node:worker_threads';
import { solve } from '../support.js';
import { study } from './studies.js';

parentPort.on('message', async ({ method, seed }) =>
  parentPort.postMessage(await study(method, seed, solve)),
);
