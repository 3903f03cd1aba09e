import { type RccInput, writeRcc } from 'qvfs/rcc';

// writeRcc is synchronous. Here it does not freeze the page, and can be canceled.
onmessage = ({ data: files }: MessageEvent<RccInput[]>) => postMessage(new Blob([writeRcc(files)]));
