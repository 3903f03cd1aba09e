import { open, result, start } from './tabs.page.js';

onmessage = async ({ data: [name, times, tab] }) => {
  await open(name);
  start('create', times, tab);
  await result();
  postMessage('stored');
};
