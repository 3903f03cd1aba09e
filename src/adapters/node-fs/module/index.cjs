// What `require('fs')` gets. An ES module would give a frozen namespace, and graceful-fs patches what it gets.
const { fs, useFileSystem } = require('./shared.js');

module.exports = Object.defineProperty(fs, 'useFileSystem', { value: useFileSystem });
