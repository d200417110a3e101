import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './scratch.js';

/** An authority, a certificate from it for 127.0.0.1 alone, one for a client, and an authority that signed neither. */
export function makeCertificates() {
  const cwd = scratch();
  chmodSync(cwd, 0o755);
  const make = (name: string, subject: string, ...more: string[]) => {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=${subject}`;
    const args = [...request.split(' '), '-keyout', `${name}.key`, '-out', `${name}.pem`, ...more];
    execFileSync('openssl', args, { cwd, stdio: 'ignore' });
    return { certFile: join(cwd, `${name}.pem`), keyFile: join(cwd, `${name}.key`) };
  };
  const signed = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  return {
    caFile: make('ca', 'authority').certFile,
    otherCaFile: make('other', 'stranger').certFile,
    server: make('server', 'server', ...signed, '-addext', 'subjectAltName=IP:127.0.0.1'),
    client: make('client', 'certified', ...signed),
  };
}
