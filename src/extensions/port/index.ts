export { connectFileSystem, type ConnectOptions } from './guest/connect.js';
export { type Share, shareFileSystem, type ShareOptions } from './host/share.js';
