/** The text of a script after which the first so many renames of a part file fail, as on Windows while the target is open. */
export const busyRename = (refusals) => `
  const fs = require('node:fs/promises');
  const { rename } = fs;
  let left = ${refusals};
  fs.rename = async (from, to) => {
    if (!from.endsWith('.part') || left-- <= 0) return rename(from, to);
    throw Object.assign(new Error('EPERM: operation not permitted, rename'), { code: 'EPERM', syscall: 'rename', path: from });
  };
  require('node:module').syncBuiltinESMExports();
`;
