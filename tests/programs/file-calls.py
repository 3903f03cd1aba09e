"""File calls whose outcomes can be compared between two systems. They run in the working directory."""

import errno
import json
import mmap
import os
import random
import shutil
import stat
import tempfile
from pathlib import Path

# On every file system, Emscripten 3 gives the wrong errno for some paths, and answers `fstat` from the name that the
# file was opened by. Setting this leaves both out of the comparison.
for_emscripten_3 = False


def change_from_outside(change, path, argument):
    """Another writer, such as an editor. On qvfs, the test puts one in its place that goes around Emscripten."""
    if change in ('save', 'append'):
        with open(path, 'w' if change == 'save' else 'a') as file:
            file.write(argument)
    elif change == 'remove':
        os.unlink(path)
    else:
        getattr(os, change)(path, argument)


def outcome(call, *args):
    try:
        result = call(*args)
    except OSError as error:
        return 'fails' if for_emscripten_3 else errno.errorcode[error.errno]
    return result.hex() if isinstance(result, bytes) else result


def describe(info):
    return [stat.filemode(info.st_mode), info.st_size if stat.S_ISREG(info.st_mode) else None]


def tree(folder='.'):
    def contents(entry):
        if entry.is_symlink():
            return 'link'
        return [describe(entry.stat()), tree(entry.path) if entry.is_dir() else Path(entry.path).read_bytes().hex()]

    return {entry.name: contents(entry) for entry in os.scandir(folder)}


def mappings():
    Path('file').write_bytes(bytes(range(256)) * 600)
    with open('file', 'r+b') as file:
        with mmap.mmap(file.fileno(), 1000, offset=65536) as shared:
            yield shared[:8].hex()
            shared[2:5] = b'abc'
            shared.flush()
            yield os.pread(file.fileno(), 8, 65536).hex()
            shared[-1] = 0
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY) as private:
            private[:3] = b'xyz'
    with open('file', 'rb') as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as whole:
        yield len(whole), whole[:4].hex(), whole[65536:66540].hex()
        yield outcome(mmap.mmap, file.fileno(), 0)
    os.remove('file')


def descriptors():
    fd = os.open('file', os.O_RDWR | os.O_CREAT, 0o444)
    os.write(fd, b'one two')
    copy = os.dup(fd)
    os.lseek(copy, 4, os.SEEK_SET)
    os.close(copy)
    yield os.read(fd, 9).hex()
    os.chmod('file', 0o600)
    os.rename('file', 'moved')
    os.pwrite(fd, b'end', 20)
    os.fsync(fd)
    yield tree()
    os.remove('moved')
    yield os.pread(fd, 99, 0).hex(), outcome(os.lseek, fd, -99, os.SEEK_END)
    os.close(fd)


def status_of_open_files():
    with tempfile.TemporaryFile(dir='.') as file:
        file.write(b'unnamed')
        file.flush()
        yield describe(os.fstat(file.fileno())), os.fstat(file.fileno()).st_nlink, os.listdir()
    os.mkdir('folder')
    fd = os.open('folder', os.O_RDONLY)
    number = next(os.scandir()).inode()
    os.rename('folder', 'moved')
    yield os.fstat(fd).st_ino == os.stat('moved').st_ino == number
    os.close(fd)


def links():
    os.makedirs('a/b')
    Path('a/file').write_text('text')
    for link, target in {'deep': 'a/b', 'a/b/up': '../file', 'across': 'deep/../file', 'loop': 'loop'}.items():
        os.symlink(target, link)
    yield [outcome(Path(path).read_text) for path in ['deep/up', 'across', 'loop', 'deep']]
    shutil.copytree('a', 'copy')
    shutil.rmtree('a')
    yield outcome(os.stat, 'deep'), os.path.islink('deep')


def random_calls(seed, with_mappings):
    pick = random.Random(seed)
    opened, mapped = [], []
    path = lambda: pick.choice(['a', 'b', 'c', 'a/x', 'b/x', 'a/x/y'])
    text = lambda: ''.join(pick.choices('abcdefgh', k=pick.randrange(1, 12)))
    data = lambda: text().encode()
    # A mapping here is a copy, in which storing the byte that it holds is no change. So no value is stored twice.
    fresh_bytes = iter(range(255, 104, -1))
    place = lambda: pick.randrange(30)

    def open_file():
        name = path()
        flags = pick.choice([os.O_RDONLY, os.O_WRONLY | os.O_APPEND, os.O_RDWR, os.O_RDWR | os.O_TRUNC])
        flags |= pick.choice([0, os.O_CREAT, os.O_CREAT, os.O_CREAT | os.O_EXCL])
        if not os.path.isdir(name):
            opened.append(os.open(name, flags, 0o666))

    def rename():
        old, new = path(), path()
        # Where several things are wrong, Emscripten picks another error than Linux before it asks the file system.
        if os.path.isdir(os.path.dirname(new) or '.'):
            os.rename(old, new)

    def interfere():
        change = pick.choice(['save', 'save', 'append', 'remove', 'rename', 'truncate', 'mkdir'])
        argument = {'rename': path, 'truncate': place, 'mkdir': lambda: 0o755}.get(change, text)()
        try:
            change_from_outside(change, path(), argument)
        except Exception:
            return change, 'fails'
        return change, 'done'

    def map_file():
        fd = os.open(path(), os.O_RDWR)
        if size := os.lseek(fd, 0, os.SEEK_END):
            mapped.append((fd, mmap.mmap(fd, size)))
            return mapped[-1][1][:]
        os.close(fd)

    def store(fd, mapping):
        for _ in range(pick.randrange(3)):
            at = pick.randrange(len(mapping))
            if at < os.lseek(fd, 0, os.SEEK_END):
                mapping[at] = next(fresh_bytes)
        mapping.flush()
        return os.pread(fd, 99, 0)

    def map_again(fd, mapping):
        mapping.close()
        mapped.remove((fd, mapping))
        if size := os.lseek(fd, 0, os.SEEK_END):
            mapped.append((fd, mmap.mmap(fd, size)))
        return os.pread(fd, 99, 0)

    by_name = {
        'open': open_file,
        'mkdir': lambda: os.mkdir(path()),
        'rmdir': lambda: os.rmdir(path()),
        'unlink': lambda: os.unlink(path()),
        'rename': rename,
        'truncate': lambda: os.truncate(path(), place()),
        'chmod': lambda: os.chmod(path(), 0o700 | pick.randrange(0o77)),
        'stat': lambda: describe(os.stat(path())),
        'list': lambda: sorted(os.listdir(path())),
        'access': lambda: os.access(path(), os.R_OK | os.W_OK),
        'contents': lambda: Path(path()).read_bytes(),
    }
    by_descriptor = {
        'read': lambda fd: os.read(fd, place() + 1),
        'pread': lambda fd: os.pread(fd, place() + 1, place()),
        'write': lambda fd: os.write(fd, data()),
        'seek': lambda fd: os.lseek(fd, place() - 10, pick.choice([os.SEEK_SET, os.SEEK_CUR, os.SEEK_END])),
        'ftruncate': lambda fd: os.ftruncate(fd, place()),
        'fstat': lambda fd: for_emscripten_3 or describe(os.fstat(fd)),
        'dup': lambda fd: opened.append(os.dup(fd)),
        'close': lambda fd: opened.remove(fd) or os.close(fd),
    }
    for _ in range(200):
        chance = pick.random()
        if chance < 0.2:
            yield 'outside', *interfere()
        elif chance < 0.3 and with_mappings:
            yield 'map', outcome(map_file)
        elif chance < 0.45 and mapped:
            call = pick.choice([store, store, map_again])
            yield call.__name__, outcome(call, *pick.choice(mapped))
        elif chance < 0.7 and opened:
            name = pick.choice(list(by_descriptor))
            yield name, outcome(by_descriptor[name], pick.choice(opened))
        else:
            name = pick.choice(['open', 'open', *by_name])
            yield name, outcome(by_name[name])
    for fd, mapping in mapped:
        mapping.close()
        os.close(fd)
    for fd in opened:
        os.close(fd)


def outcomes_as_json(seeds):
    cases = {'mappings': mappings(), 'descriptors': descriptors(), 'links': links()}
    cases |= {f'seed {seed}': random_calls(seed, False) for seed in seeds}
    if not for_emscripten_3:
        cases['status'] = status_of_open_files()
        cases |= {f'seed {seed} with mappings': random_calls(seed, True) for seed in seeds}
    results = {}
    for name, case in cases.items():
        os.mkdir(name)
        os.chdir(name)
        results[name] = [*case, tree()]
        os.chdir('..')
    return json.dumps(results)
