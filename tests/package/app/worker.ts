import * as example from './example.js';

onmessage = ({ data }: MessageEvent<keyof typeof example>) => example[data]().then(postMessage, reportError);
