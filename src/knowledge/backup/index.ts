export { readBackup, type BackupSummary, type Head } from './format.js';
export { readIdentity, writeIdentity } from './identity.js';
export { restoreBackup, type RestoreOptions } from './restore.js';
export { saveBackup } from './save.js';
