import { getPHPLoaderModule } from '@php-wasm/node-8-3';
import { loadPHPRuntime, PHP } from '@php-wasm/universal';
import { type FileSystem, mount } from 'qvfs';
import { mountInEmscripten } from 'qvfs/emscripten';
import { beforeAll, expect, onTestFinished, test } from 'vitest';

// With this, a newer Node would get the build for JSPI. The one for Asyncify is the one that cannot pause in fsync.
beforeAll(() => void Reflect.deleteProperty(WebAssembly, 'Suspending'));

/** Starts PHP with `/site` on `fs`, or without one on MEMFS. */
async function startPhp(fs?: FileSystem) {
  const php = new PHP(await loadPHPRuntime(await getPHPLoaderModule(), { processId: 1 }));
  onTestFinished(() => php.exit());
  if (fs) await php.mount('/site', (_, FS, mountPoint) => mountInEmscripten(FS, fs, mountPoint).close);
  else php.mkdir('/site');
  return async (code: string) => (await php.run({ code: `<?php chdir('/site'); ${code}` })).text;
}

const OPEN_DATABASE = `$db = new PDO('sqlite:/site/posts.db');`;

test('PHP does on the mount what it does on MEMFS, and the next PHP finds its database', async () => {
  const work = `${OPEN_DATABASE}
    $db->exec('create table posts(text)');
    for ($i = 0; $i < 20; $i++) $db->exec("insert into posts values ('post $i')");
    $db->beginTransaction(); $db->exec('delete from posts'); $db->rollBack();
    mkdir('a/b', 0777, true);
    file_put_contents('a/b/lib.php', '<?php return 42;');
    file_put_contents('a/log', 'one ', FILE_APPEND | LOCK_EX);
    $log = fopen('a/log', 'a+'); fwrite($log, 'two'); $synced = fsync($log); fclose($log);
    copy('a/log', 'a/copy'); rename('a/b', 'a/c'); symlink('c/lib.php', 'a/link'); unlink('a/log');
    echo json_encode([
      $db->query('select count(*) from posts')->fetchColumn(), $synced, require 'a/link', scandir('a'), glob('a/*/*.php'),
      file_get_contents('a/copy'), filesize('a/copy'), is_writable('a'), @rmdir('a'), realpath('a/link'),
    ]);`;
  const fs = await mount('php', { storage: 'memory' });
  const answer = await (await startPhp(fs))(work);
  expect(JSON.parse(answer).slice(0, 3)).toEqual([20, true, 42]);
  expect(answer).toBe(await (await startPhp())(work));

  await fs.writeFile('/check.php', `<?php ${OPEN_DATABASE} echo $db->query('pragma integrity_check')->fetchColumn();`);
  const run = await startPhp(fs);
  expect(await run(`require 'check.php'; echo ' ', $db->query('select count(*) from posts')->fetchColumn();`)).toBe(
    'ok 20',
  );
});
