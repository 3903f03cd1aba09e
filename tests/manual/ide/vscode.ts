// Stands in for the `vscode` module, which exists only inside VS Code. The numbers are those of @types/vscode.

export const FileType = { Unknown: 0, File: 1, Directory: 2, SymbolicLink: 64 };
export const FileChangeType = { Changed: 1, Created: 2, Deleted: 3 };
export const Uri = { from: (parts: object) => parts };

const CODES = ['FileExists', 'FileIsADirectory', 'FileNotADirectory', 'FileNotFound', 'NoPermissions'];
export const FileSystemError = Object.fromEntries(
  CODES.map((code) => [code, (message: string) => Object.assign(new Error(message), { code })]),
);

export class EventEmitter {
  listeners: ((data: unknown) => void)[] = [];
  event = (listener: (data: unknown) => void) => this.listeners.push(listener);
  fire = (data: unknown) => this.listeners.forEach((listener) => listener(data));
}

export const providers = new Map();
export const workspace = { registerFileSystemProvider: (scheme: string, provider) => providers.set(scheme, provider) };
