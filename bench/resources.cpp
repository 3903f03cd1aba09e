// The work of pages/resources.ts in real Qt. Takes a bundle on standard input, and prints its figures as JSON.
#include <QtCore/QDirIterator>
#include <QtCore/QElapsedTimer>
#include <QtCore/QFile>
#include <QtCore/QResource>
#include <cstdio>

template <typename Work> double timed(Work work) {
  QElapsedTimer timer;
  timer.start();
  work();
  return timer.nsecsElapsed() / 1e6;
}

int main() {
  QFile input;
  if (!input.open(stdin, QFile::ReadOnly)) return 1;
  const QByteArray bundle = input.readAll();
  // Qt has resources of its own below `:/`.
  const QString root = "/bundle";
  QStringList paths;
  QByteArrayList contents;

  const double registering = timed([&] {
    if (!QResource::registerResource(reinterpret_cast<const uchar *>(bundle.constData()), root)) qFatal("No bundle");
  });
  const double walking = timed([&] {
    QDirIterator iterator(":" + root, QDir::Files | QDir::Hidden, QDirIterator::Subdirectories);
    while (iterator.hasNext()) paths.append(iterator.next());
  });
  const double reading = timed([&] {
    for (const QString &path : paths) {
      QFile file(path);
      if (!file.open(QFile::ReadOnly)) qFatal("Cannot open %s", qPrintable(path));
      contents.append(file.readAll());
    }
  });

  long long bytes = 0;
  for (const QByteArray &each : contents) bytes += each.size();
  std::printf(R"({"register": %f, "walk": %f, "read": %f, "bytes": %lld})", registering, walking, reading, bytes);
}
