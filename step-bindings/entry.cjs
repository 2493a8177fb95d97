// What preset() names in `requireModule`. It forgets itself, so that it runs for each load of support code.
delete require.cache[__filename];
require('./load.js').takeOverLoading();
