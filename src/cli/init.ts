export interface InitFlags {
  readonly method: string;
  readonly driver: 'shell' | 'python' | 'javascript';
}
export function init(folder: string, flags: InitFlags): string {
  return folder + flags.method;
}
