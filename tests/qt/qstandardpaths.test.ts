import { bindQt, QCoreApplication, QStandardPaths } from 'qvfs';
import { expect, test } from 'vitest';
import { world } from './world.js';

async function bound(files?: Record<string, string>) {
  const { fs } = await world(files);
  return { fs, ...bindQt(fs, { QCoreApplication, QStandardPaths }) };
}

test("an app's folders are named after the file system, or as the app says", async () => {
  const qt = await bound();
  const types = [QStandardPaths.AppDataLocation, QStandardPaths.CacheLocation, QStandardPaths.DocumentsLocation];
  const folders = () => types.map(qt.QStandardPaths.writableLocation);
  expect(folders()).toEqual(['/home/user/.local/share/test', '/home/user/.cache/test', '/home/user/Documents']);
  qt.QCoreApplication.setOrganizationName('Acme');
  qt.QCoreApplication.setApplicationName('Notes');
  qt.QStandardPaths.setTestModeEnabled(true);
  expect(folders()).toEqual([
    '/home/user/.qttest/share/Acme/Notes',
    '/home/user/.qttest/cache/Acme/Notes',
    '/home/user/Documents',
  ]);
  expect(qt.fs.list('/home/user')).toEqual([]);
  expect(QStandardPaths.writableLocation(QStandardPaths.AppConfigLocation)).toBe('/home/user/.config/test');
});

test("locate prefers the user's file to the system's", async () => {
  const { fs, QStandardPaths: paths } = await bound({ '.config/a.ini': '' });
  fs.mkdir('/etc/xdg/folder', { recursive: true });
  await fs.writeFile('/etc/xdg/a.ini', '');
  expect(paths.locateAll(paths.ConfigLocation, 'a.ini')).toEqual(['/home/user/.config/a.ini', '/etc/xdg/a.ini']);
  expect([paths.locate(paths.ConfigLocation, 'a.ini'), paths.locate(paths.ConfigLocation, 'folder')]).toEqual([
    '/home/user/.config/a.ini',
    '',
  ]);
  expect(paths.locate(paths.ConfigLocation, 'folder', paths.LocateDirectory)).toBe('/etc/xdg/folder');
});

test('findExecutable looks in the usual folders', async () => {
  const { fs, QStandardPaths: paths } = await bound();
  fs.mkdir('/usr/bin', { recursive: true });
  await fs.writeFile('/usr/bin/run', '');
  expect(paths.findExecutable('run')).toBe('');
  fs.chmod('/usr/bin/run', 0o755);
  expect(['run', '/usr/bin/run', '/usr/bin'].map((name) => paths.findExecutable(name))).toEqual([
    '/usr/bin/run',
    '/usr/bin/run',
    '',
  ]);
});

test('the runtime folder is made, and is empty text where it cannot be', async () => {
  const { fs, QStandardPaths: paths } = await bound();
  const readOnly = bindQt(fs.sandbox('/', { readOnly: true }), { QStandardPaths }).QStandardPaths;
  expect(readOnly.writableLocation(paths.RuntimeLocation)).toBe('');
  expect(fs.stat(paths.writableLocation(paths.RuntimeLocation)).mode).toBe(0o700);
  expect(() => paths.writableLocation(99)).toThrow(/99 is not a QStandardPaths location/);
});
