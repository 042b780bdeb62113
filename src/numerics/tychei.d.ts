// The package's main entry would load all its generators and node:crypto; this file has no types of its own.
declare module 'seedrandom/lib/tychei.js' {
  export default function tychei(seed: string): { double(): number };
}
