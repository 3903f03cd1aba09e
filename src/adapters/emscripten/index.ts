export { type EmscriptenFS, mountInEmscripten } from './mount-in-emscripten.js';
