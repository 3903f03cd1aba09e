"""Has real Qt read bundles. Usage: read-with-qt.py PyQt5|PyQt6 LOCALE,... BUNDLE...

Prints, for each bundle and locale, every file that QDir finds: its bytes in hex, its compression and its time.
"""
import importlib, json, sys

qt = importlib.import_module(sys.argv[1] + '.QtCore')


def files_below(folder):
    found = {}
    for info in qt.QDir(folder).entryInfoList():
        path = info.filePath()
        if info.isDir():
            found.update(files_below(path))
            continue
        file = qt.QFile(path)
        assert file.open(qt.QIODevice.OpenModeFlag.ReadOnly), path
        compression = qt.QResource(path).compressionAlgorithm()
        time = info.lastModified()
        found[path] = {
            'hex': bytes(file.readAll()).hex(),
            'compression': ['none', 'zlib', 'zstd'][getattr(compression, 'value', compression)],
            'time': time.toMSecsSinceEpoch() if time.isValid() else None,
        }
        file.close()
    return found


def read(bundle):
    assert qt.QResource.registerResource(bundle), bundle
    by_locale = {}
    for locale in sys.argv[2].split(','):
        qt.QLocale.setDefault(qt.QLocale(locale))
        by_locale[locale] = files_below(':/test')
    assert qt.QResource.unregisterResource(bundle), bundle
    return by_locale


print(json.dumps([read(bundle) for bundle in sys.argv[3:]]))
