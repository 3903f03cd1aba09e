// Puts cases to real Qt 6.8. It reads a case of JSON from each line, and prints a line with an answer for each step,
// or `null` if Qt crashed. Each case runs in a process and a folder of its own. replay.ts does the same to qvfs.

#include <QtCore/QBuffer>
#include <QtCore/QCoreApplication>
#include <QtCore/QDataStream>
#include <QtCore/QDir>
#include <QtCore/QDirListing>
#include <QtCore/QFileSystemWatcher>
#include <QtCore/QJsonArray>
#include <QtCore/QJsonDocument>
#include <QtCore/QJsonObject>
#include <QtCore/QRect>
#include <QtCore/QSettings>
#include <QtCore/QTemporaryDir>
#include <QtCore/QTimeZone>
#include <QtCore/QUrl>
#include <cmath>
#include <iostream>
#include <memory>
#include <sys/wait.h>
#include <unistd.h>

using Json = QJsonValue;
using Mode = QIODevice::OpenMode;

/** Stands for `/` in the paths of a case. */
static QString root;

static QByteArray bytesOf(const Json &json) { return json["bytes"].toString().toLatin1(); }
static Json tagged(const char *tag, const Json &value) { return QJsonObject{{tag, value}}; }
static Json jsonOf(const QByteArray &bytes) { return tagged("bytes", QString::fromLatin1(bytes)); }
static Json jsonOf(const QString &text) { return text; }
static Json jsonOf(const QStringList &texts) { return QJsonArray::fromStringList(texts); }
static Json jsonOf(const QDate &date);
static QStringList stringsOf(const Json &json) { return json.toVariant().toStringList(); }
static QString pathOf(const Json &json) { return json.toString().startsWith('/') ? root + json.toString() : json.toString(); }

static Json jsonOf(double value) {
  if (std::isfinite(value) && !(value == 0 && std::signbit(value))) return value;
  return tagged("double", std::isnan(value) ? "NaN" : value == 0 ? "-0" : value > 0 ? "Infinity" : "-Infinity");
}

static Json jsonOf(const QDateTime &time) {
  const bool fits = time.isValid() && std::abs(time.toMSecsSinceEpoch()) <= 8'640'000'000'000'000;
  return fits ? tagged("date", time.toMSecsSinceEpoch()) : Json();
}

static Json jsonOf(const QDate &date) { return jsonOf(QDateTime(date, QTime(0, 0), QTimeZone::UTC)); }

static Json jsonOf(const QVariant &value) {
  switch (value.typeId()) {
    case QMetaType::UnknownType: return Json();
    case QMetaType::Bool: return value.toBool();
    case QMetaType::LongLong:
    case QMetaType::ULongLong:
      if (std::abs(value.toDouble()) >= 0x1p53) return tagged("bigint", value.toString());
      [[fallthrough]];
    case QMetaType::Int:
    case QMetaType::UInt:
    case QMetaType::Float:
    case QMetaType::Double: return jsonOf(value.toDouble());
    case QMetaType::QString: return value.toString();
    case QMetaType::QByteArray: return jsonOf(value.toByteArray());
    case QMetaType::QDate: return jsonOf(value.toDate());
    case QMetaType::QDateTime: return jsonOf(value.toDateTime());
    case QMetaType::QStringList:
    case QMetaType::QVariantList: {
      QJsonArray items;
      for (const QVariant &item : value.toList()) items.append(jsonOf(item));
      return items;
    }
    default: return tagged("encoded", true);
  }
}

static QDateTime timeOf(const Json &json) {
  if (json.isNull()) return {};
  const QDateTime time = QDateTime::fromMSecsSinceEpoch(json["date"].toInteger(), QTimeZone::UTC);
  if (json["zone"].isDouble()) return time.toOffsetFromUtc(json["zone"].toInt());
  if (json["zone"] == "local") return time.toLocalTime();
  return json["zone"].isString() ? time.toTimeZone(QTimeZone(json["zone"].toString().toLatin1())) : time;
}

static double doubleOf(const Json &json) {
  return json.isDouble() ? json.toDouble() : std::stod(json["double"].toString().toStdString());
}

/** Chooses types as PySide does. Those under `foreign` are ones that qvfs cannot write. */
static QVariant variantOf(const Json &json) {
  if (json.isNull()) return {};
  if (json.isBool() || json.isString()) return json.toVariant();
  if (json.isDouble()) {
    const double value = json.toDouble();
    if (value != std::floor(value) || std::abs(value) >= 0x1p53) return value;
    return value == json.toInt() ? QVariant(json.toInt()) : QVariant(qlonglong(value));
  }
  if (json.isArray()) {
    QVariantList items;
    bool areStrings = true;
    for (const Json &item : json.toArray()) items.append(variantOf(item)), areStrings &= item.isString();
    return areStrings ? QVariant(stringsOf(json)) : QVariant(items);
  }
  if (json["bytes"].isString()) return bytesOf(json);
  if (json["double"].isString()) return doubleOf(json);
  if (json["date"].isDouble()) return timeOf(json);
  if (json["bigint"].isString()) {
    bool isSigned;
    const qlonglong value = json["bigint"].toString().toLongLong(&isSigned);
    return isSigned ? QVariant(value) : QVariant(json["bigint"].toString().toULongLong());
  }
  const QVariantMap foreign{{"size", QSize(800, -1)},          {"point", QPoint(1, 2)},
                            {"rect", QRect(1, 2, 3, 4)},       {"rectF", QRectF(0.5, 2, 3, 4)},
                            {"url", QUrl("file:///a b,c;d")},  {"map", QVariantMap{{"a", 1}, {"é", "x"}}},
                            {"day", QDate(2024, 2, 29)},       {"float", 0.1f},
                            {"uint", 4000000000u},             {"time", QTime(1, 2, 3)}};
  return foreign.value(json["foreign"].toString());
}

static void writeFile(const QString &path, const QByteArray &bytes, Mode mode = QIODevice::WriteOnly) {
  QDir().mkpath(QFileInfo(path).path());
  QFile file(path);
  if (file.open(mode)) file.write(bytes);
}

static Json readFile(const QString &path) {
  QFile file(path);
  return jsonOf(file.open(QIODevice::ReadOnly) ? file.readAll() : QByteArray());
}

/** Answers the steps of one case. */
struct Topic {
  virtual ~Topic() = default;
  virtual Json run(const QString &name, const Json &a, const Json &b) = 0;
  [[noreturn]] static void unknown(const QString &name) {
    std::cerr << "unknown step " << name.toStdString() << std::endl;
    _exit(2);
  }
};

#define ANSWER(step, expression) if (name == step) return expression
#define DO(step, statement) if (name == step) return statement, Json()

struct Settings : Topic {
  std::unique_ptr<QSettings> settings;
  int copies = 0;

  QSettings *make(const QJsonArray &args) {
    QList<int> numbers;
    QStringList names;
    for (const Json &arg : args) arg.isDouble() ? numbers.append(arg.toInt()) : names.append(arg.toString());
    if (args.isEmpty()) return new QSettings;
    if (args[0].isString() && numbers.size()) return new QSettings(pathOf(args[0]), QSettings::Format(numbers[0]));
    if (numbers.isEmpty()) return new QSettings(names[0], names.value(1));
    const auto scope = QSettings::Scope(numbers.last());
    if (names.isEmpty()) return new QSettings(scope);
    if (numbers.size() == 1) return new QSettings(scope, names[0], names.value(1));
    return new QSettings(QSettings::Format(numbers[0]), scope, names[0], names.value(1));
  }

  Json run(const QString &name, const Json &a, const Json &b) override {
    const QString key = a.toString();
    DO("writeFile", writeFile(pathOf(a), bytesOf(b)));
    if (name == "qtWritesFile") {
      QSettings other(root + "/other.ini", QSettings::IniFormat);
      for (const Json &pair : b.toArray()) other.setValue(pair[0].toString(), variantOf(pair[1]));
      other.sync();
      writeFile(pathOf(a), bytesOf(readFile(other.fileName())));
      return readFile(other.fileName());
    }
    DO("setOrganizationName", QCoreApplication::setOrganizationName(key));
    DO("setOrganizationDomain", QCoreApplication::setOrganizationDomain(key));
    DO("setApplicationName", QCoreApplication::setApplicationName(key));
    DO("setDefaultFormat", QSettings::setDefaultFormat(QSettings::Format(a.toInt())));
    DO("setPath", QSettings::setPath(QSettings::Format(a[0].toInt()), QSettings::Scope(a[1].toInt()), pathOf(b)));
    DO("open", (settings.reset(), settings.reset(make(a.toArray()))));
    if (name == "openCopy") {
      const QString copy = root + QString("/copy%1.ini").arg(copies++);
      settings->sync();
      QFile::copy(settings->fileName(), copy);
      settings.reset(new QSettings(copy, QSettings::IniFormat));
      return Json();
    }
    QSettings &s = *settings;
    ANSWER("contents", (s.sync(), readFile(s.fileName())));
    ANSWER("fileName", s.fileName().replace(root, ""));
    ANSWER("identity", (QJsonArray{s.format(), s.scope(), s.organizationName(), s.applicationName()}));
    if (name == "status") {
      // Qt finds a bad line only when its section is read.
      for (int depth = 0; depth < 20; depth++) s.endGroup();
      return s.allKeys(), s.status();
    }
    if (name == "values") {
      QJsonArray values;
      for (const QString &each : s.allKeys()) values.append(QJsonArray{each, each.isEmpty() ? Json() : jsonOf(s.value(each))});
      return values;
    }
    if (name == "valueAs") {
      const QVariant value = s.value(key);
      if (b == "Number") return jsonOf(value.toDouble());
      if (b == "BigInt") return tagged("bigint", QString::number(value.toLongLong()));
      if (b == "Boolean") return value.toBool();
      return b == "String" ? jsonOf(value.toString()) : jsonOf(value.toByteArray());
    }
    ANSWER("value", jsonOf(s.value(key, variantOf(b))));
    ANSWER("contains", s.contains(key));
    ANSWER("allKeys", jsonOf(s.allKeys()));
    ANSWER("childKeys", jsonOf(s.childKeys()));
    ANSWER("childGroups", jsonOf(s.childGroups()));
    ANSWER("group", s.group());
    ANSWER("beginReadArray", s.beginReadArray(key));
    DO("setValue", s.setValue(key, variantOf(b)));
    DO("remove", s.remove(key));
    DO("clear", s.clear());
    DO("beginGroup", s.beginGroup(key));
    DO("endGroup", s.endGroup());
    DO("beginWriteArray", s.beginWriteArray(key, b.toInt()));
    DO("setArrayIndex", s.setArrayIndex(a.toInt()));
    DO("endArray", s.endArray());
    DO("setFallbacksEnabled", s.setFallbacksEnabled(a.toBool()));
    unknown(name);
  }
};

struct DataStream : Topic {
  QBuffer buffer;
  QDataStream stream{&buffer};
  DataStream() { buffer.open(QIODevice::ReadWrite); }

  template <typename T> T read() {
    T value{};
    stream >> value;
    return value;
  }

  Json call(const QString &name, const Json &a, const Json &b) {
    ANSWER("data", jsonOf(buffer.data()));
    if (name == "rewind") {
      QByteArray data = buffer.data().chopped(qMin<qsizetype>(a.toInt(), buffer.size()));
      if (b.isArray() && data.size()) data[b[0].toInt() % data.size()] = char(b[1].toInt());
      buffer.close(), buffer.setData(data), buffer.open(QIODevice::ReadWrite);
      return Json();
    }
    if (name.startsWith("qtWrites")) {
      const qint64 start = buffer.pos();
      name == "qtWritesQDateTime" ? stream << timeOf(a) : stream << variantOf(a);
      return jsonOf(buffer.data().mid(start));
    }
#define INTEGER(Name, Type) \
    ANSWER("read" Name, qint64(read<Type>())); \
    DO("write" Name, stream << Type(a.toInteger()))
    INTEGER("Int8", qint8); INTEGER("UInt8", quint8); INTEGER("Int16", qint16); INTEGER("UInt16", quint16);
    INTEGER("Int32", qint32); INTEGER("UInt32", quint32);
    ANSWER("readInt64", tagged("bigint", QString::number(read<qint64>())));
    ANSWER("readUInt64", tagged("bigint", QString::number(read<quint64>())));
    ANSWER("readBool", read<bool>());
    ANSWER("readFloat", jsonOf(double(read<float>())));
    ANSWER("readDouble", jsonOf(read<double>()));
    ANSWER("readQChar", QString(read<QChar>()));
    ANSWER("readQString", read<QString>());
    ANSWER("readQStringList", jsonOf(read<QStringList>()));
    ANSWER("readQByteArray", jsonOf(read<QByteArray>()));
    ANSWER("readQDate", jsonOf(read<QDate>()));
    ANSWER("readQDateTime", jsonOf(read<QDateTime>()));
    ANSWER("readQVariant", jsonOf(read<QVariant>()));
    if (name == "readBytes") {
      char *bytes;
      qint64 length;
      stream.readBytes(bytes, length);
      return jsonOf(QByteArray(bytes, length));
    }
    if (name == "readRawData") {
      QByteArray bytes(a.toInt(), 0);
      return jsonOf(bytes.first(qMax<qint64>(stream.readRawData(bytes.data(), bytes.size()), 0)));
    }
    ANSWER("skipRawData", stream.skipRawData(a.toInt()));
    ANSWER("writeRawData", stream.writeRawData(bytesOf(a).constData(), bytesOf(a).size()));
    DO("writeInt64", stream << a["bigint"].toString().toLongLong());
    DO("writeUInt64", stream << a["bigint"].toString().toULongLong());
    DO("writeBool", stream << a.toBool());
    DO("writeFloat", stream << float(doubleOf(a)));
    DO("writeDouble", stream << doubleOf(a));
    DO("writeQChar", stream << a.toString().at(0));
    DO("writeQString", stream << a.toString());
    DO("writeQStringList", stream << stringsOf(a));
    DO("writeQByteArray", stream << bytesOf(a));
    DO("writeBytes", stream.writeBytes(bytesOf(a).constData(), bytesOf(a).size()));
    DO("writeQDate", stream << timeOf(a).date());
    DO("writeQDateTime", stream << (stream.version() < QDataStream::Qt_4_0 ? timeOf(a).toLocalTime() : timeOf(a)));
    DO("writeQVariant", stream << variantOf(a));
    DO("setVersion", stream.setVersion(a.toInt()));
    DO("setByteOrder", stream.setByteOrder(QDataStream::ByteOrder(a.toInt())));
    DO("setFloatingPointPrecision", stream.setFloatingPointPrecision(QDataStream::FloatingPointPrecision(a.toInt())));
    DO("resetStatus", stream.resetStatus());
    DO("startTransaction", stream.startTransaction());
    DO("rollbackTransaction", stream.rollbackTransaction());
    DO("abortTransaction", stream.abortTransaction());
    ANSWER("commitTransaction", stream.commitTransaction());
    ANSWER("atEnd", stream.atEnd());
    unknown(name);
  }

  Json run(const QString &name, const Json &a, const Json &b) override {
    const Json answer = call(name, a, b);
    return QJsonArray{answer, stream.status(), buffer.pos()};
  }
};

/** A subclass as a user would write it. The kinds are those of devices.ts. */
struct OwnDevice : QIODevice {
  QString kind;
  QByteArray bytes, written;
  qint64 most = 0, at = 0;

  bool isSequential() const override { return kind == "sequential"; }
  qint64 size() const override { return kind.startsWith("by") ? bytes.size() : QIODevice::size(); }
  qint64 bytesAvailable() const override { return QIODevice::bytesAvailable() + (isSequential() ? bytes.size() - at : 0); }

  bool seek(qint64 position) override {
    if (!QIODevice::seek(position)) return false;
    if (kind == "bySeek") at = position;
    return true;
  }

  qint64 readData(char *data, qint64 maxSize) override {
    if (kind == "byPos") at = pos();
    const QByteArray part = bytes.mid(at, qMin(maxSize, most));
    memcpy(data, part.constData(), part.size());
    return at += part.size(), part.size();
  }

  qint64 writeData(const char *data, qint64 size) override {
    if (isSequential()) return written.append(data, size), size;
    if (kind == "byPos") at = pos();
    bytes = bytes.leftJustified(at, 0).replace(at, size, data, size);
    return at += size, size;
  }
};

struct Device : Topic {
  QBuffer buffer;
  OwnDevice own;
  QIODevice *device = &buffer;

  Json run(const QString &name, const Json &a, const Json &b) override {
    if (name == "make") {
      buffer.setData(bytesOf(b));
      own.kind = a[0].toString(), own.most = a[1].toInt(), own.bytes = bytesOf(b);
      if (own.kind != "buffer") device = &own;
      return Json();
    }
    QIODevice &d = *device;
    char c;
    ANSWER("data", jsonOf(device == &buffer ? buffer.data() : own.bytes + own.written));
    DO("feed", own.bytes.append(bytesOf(a)));
    ANSWER("open", d.open(Mode(a.toInt())));
    ANSWER("openMode", int(d.openMode()));
    ANSWER("read", jsonOf(d.read(a.toInt())));
    ANSWER("peek", jsonOf(d.peek(a.toInt())));
    ANSWER("readLine", jsonOf(d.readLine(a.toInt())));
    ANSWER("readAll", jsonOf(d.readAll()));
    ANSWER("getChar", d.getChar(&c) ? Json(uchar(c)) : Json());
    ANSWER("write", d.write(bytesOf(a)));
    ANSWER("seek", d.seek(a.toInt()));
    ANSWER("skip", d.skip(a.toInt()));
    ANSWER("pos", d.pos());
    ANSWER("size", d.size());
    ANSWER("atEnd", d.atEnd());
    ANSWER("bytesAvailable", d.bytesAvailable());
    ANSWER("canReadLine", d.canReadLine());
    DO("close", d.close());
    DO("startTransaction", d.startTransaction());
    DO("commitTransaction", d.commitTransaction());
    DO("rollbackTransaction", d.rollbackTransaction());
    unknown(name);
  }
};

struct Folders : Topic {
  QFileSystemWatcher watcher;
  QStringList signalled;

  Folders() {
    const auto note = [this](const QString &path) { signalled.append(path); };
    QObject::connect(&watcher, &QFileSystemWatcher::fileChanged, note);
    QObject::connect(&watcher, &QFileSystemWatcher::directoryChanged, note);
  }

  static Json sorted(QStringList texts) { return texts.removeDuplicates(), texts.sort(), jsonOf(texts); }

  Json run(const QString &name, const Json &a, const Json &b) override {
    const QString path = a.toString();
    QFile file(path);
    ANSWER("mkdir", QDir().mkdir(path));
    ANSWER("append", file.open(QIODevice::Append) && file.write("x") == 1);
    ANSWER("link", QFile::link(b.toString(), path));
    ANSWER("rename", QDir().rename(path, b.toString()));
    ANSWER("remove", QFileInfo(path).isDir() ? QDir(path).removeRecursively() : file.remove());
    ANSWER("addPath", watcher.addPath(path));
    if (name == "signals") {
      for (int turn = 0; turn < 3; turn++) QCoreApplication::processEvents();
      return QJsonArray{sorted(std::exchange(signalled, {})), sorted(watcher.files()), sorted(watcher.directories())};
    }
    if (name != "list") unknown(name);
    QStringList rows;
    for (const auto &entry : QDirListing(path, stringsOf(b[0]), QDirListing::IteratorFlags(b[1].toInt()))) {
      rows.append(QString("%1 %2 %3%4%5%6%7").arg(entry.filePath(), entry.completeSuffix()).arg(entry.isFile())
                      .arg(entry.isDir()).arg(entry.isSymLink()).arg(entry.exists()).arg(entry.isHidden()));
    }
    return rows.sort(), jsonOf(rows);
  }
};

static void answer(const Json &json, int argc, char **argv) {
  QDir().mkpath(root + "/home/user");
  QDir::setCurrent(root + "/home/user");
  qputenv("HOME", (root + "/home/user").toUtf8());
  qputenv("XDG_CONFIG_DIRS", (root + "/etc/xdg").toUtf8());
  QCoreApplication application(argc, argv);
  std::unique_ptr<Topic> topic;
  if (json["topic"] == "settings") topic.reset(new Settings);
  else if (json["topic"] == "data") topic.reset(new DataStream);
  else if (json["topic"] == "device") topic.reset(new Device);
  else topic.reset(new Folders);
  QJsonArray answers;
  for (const Json &step : json["steps"].toArray()) answers.append(topic->run(step[0].toString(), step[1], step[2]));
  std::cout << QJsonDocument(answers).toJson(QJsonDocument::Compact).toStdString() << std::endl;
}

int main(int argc, char **argv) {
  qInstallMessageHandler([](QtMsgType, const QMessageLogContext &, const QString &) {});
  for (std::string line; std::getline(std::cin, line);) {
    const QTemporaryDir folder;
    root = folder.path();
    if (!fork()) answer(QJsonDocument::fromJson(line.c_str()).object(), argc, argv), _exit(0);
    int status;
    wait(&status);
    if (WIFSIGNALED(status)) std::cout << "null" << std::endl;
    else if (WEXITSTATUS(status)) return 1;
  }
}
