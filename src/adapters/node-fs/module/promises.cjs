// What `require('fs/promises')` gets: the very object that `fs.promises` is.
module.exports = require('./shared.js').fs.promises;
