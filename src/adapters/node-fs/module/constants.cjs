// What `require('constants')` gets: a plain object, as graceful-fs calls its `hasOwnProperty`.
module.exports = require('./constants.js').default;
