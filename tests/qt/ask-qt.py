"""Puts questions about QTextStream and QStandardPaths to real Qt 6: JSON on standard input, answers on standard output."""

import ctypes
import json
import os
import sys

from PyQt6 import sip
from PyQt6.QtCore import QByteArray, QCoreApplication, QFile, QStandardPaths, QStringConverter, QTextStream

# PyQt does not wrap most of the stream operators, so they are called by their C++ names.
CORE = ctypes.CDLL("libQt6Core.so.6")
ENUMS = {
    "setEncoding": QStringConverter.Encoding,
    "setFieldAlignment": QTextStream.FieldAlignment,
    "setNumberFlags": QTextStream.NumberFlag,
    "setRealNumberNotation": QTextStream.RealNumberNotation,
}


def operator(stream, name, argument):
    CORE["_ZN11QTextStream" + name](ctypes.c_void_p(sip.unwrapinstance(stream)), argument)


def extract(stream, name, kind):
    value = kind()
    operator(stream, name, ctypes.byref(value))
    return value.value


def call(stream, name, args):
    if name == "readWord":
        word = QByteArray()
        stream >> word
        return bytes(word).decode()
    if name == "readChar":
        return chr(extract(stream, "rsER5QChar", ctypes.c_uint16)).strip("\0")
    if name == "readBigInt":
        return str(extract(stream, "rsERx", ctypes.c_longlong))
    if name == "readDouble":
        return repr(extract(stream, "rsERd", ctypes.c_double))
    if name == "writeDouble":
        return operator(stream, "lsEd", ctypes.c_double(float(args[0])))
    if name == "write":
        if isinstance(args[0], str):
            stream << args[0]
        else:
            operator(stream, "lsEx", ctypes.c_longlong(args[0]))
        return None
    result = getattr(stream, name)(*[ENUMS[name](arg) if name in ENUMS else arg for arg in args])
    return getattr(result, "value", result)


def run_stream(case):
    with open("stream", "wb") as out:
        out.write(bytes.fromhex(case["hex"]))
    file = QFile("stream")
    assert file.open(QFile.OpenModeFlag(case["mode"]))
    stream = QTextStream(file)
    answers = [[call(stream, name, args), stream.status().value] for name, *args in case["steps"]]
    stream.flush()
    file.close()
    with open("stream", "rb") as written:
        return {"answers": answers, "hex": written.read().hex()}


def run_paths(case):
    QCoreApplication.setOrganizationName(case["organization"])
    QCoreApplication.setApplicationName(case["application"])
    QStandardPaths.setTestModeEnabled(case["testMode"])
    answers = []
    for name, *args in case["steps"]:
        if name != "findExecutable":
            args[0] = QStandardPaths.StandardLocation[args[0]]
        if name.startswith("locate"):
            args[2] = QStandardPaths.LocateOption(args[2])
        answers.append(getattr(QStandardPaths, name)(*args))
    return answers


os.chdir(os.environ["HOME"])
run = {"stream": run_stream, "paths": run_paths}[sys.argv[1]]
json.dump([run(case) for case in json.load(sys.stdin)], sys.stdout)
