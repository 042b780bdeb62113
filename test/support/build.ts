import { execFileSync } from 'node:child_process';

/** Tests of the command line run the bundle, so it must match the source. */
export default function build() {
  execFileSync(process.execPath, ['build.js'], { stdio: 'inherit' });
}
