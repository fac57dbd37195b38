"""Has the real tools and Python's own modules write the files in `data/`. README.md says how to run it."""

import base64
import bz2
import io
import lzma
import marshal
import os
import py_compile
import shutil
import struct
import subprocess
import sys
import tarfile
import tempfile
import textwrap
import zipapp
import zipfile
import zlib
from pathlib import Path

import jinja2  # type: ignore[import-not-found, unused-ignore]
from PyInstaller.archive import writers  # type: ignore[import-not-found, import-untyped, unused-ignore]

DATA = Path(__file__).resolve().parent / "data"
SOURCE = 'def greet(name):\n    return "Hello, " + name\n\n\nprint(greet("world"))\n'
VALUE = {"name": "Ada", "languages": ["Python", "Ruby", "OCaml"], "born": 1815, "key": b"\xfb\xff\xfe" * 4}


def save(name: str, data: bytes) -> None:
    (DATA / name).parent.mkdir(parents=True, exist_ok=True)
    (DATA / name).write_bytes(data)


def run(*command: str, data: bytes = b"") -> bytes:
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def deflate(data: bytes, window_bits: int) -> bytes:
    packer = zlib.compressobj(wbits=window_bits)
    return packer.compress(data) + packer.flush()


def wrapped(folder: str, data: bytes) -> None:
    """A file's name is a remark, and then its wrappers, the innermost first."""
    half = len(data) // 2
    files = {"bare": data}
    for tool in ["gzip", "zstd", "xz", "bzip2"]:
        files[f"tool,{tool}"] = run(tool, "-c", data=data)
        files[f"two-streams,{tool}"] = run(tool, "-c", data=data[:half]) + run(tool, "-c", data=data[half:])
    for level in [0, 1, 2, 6, 9]:
        files[f"level-{level},zlib"] = zlib.compress(data, level)
    files["small-window,zlib"] = deflate(data, 10)
    files["python,deflate"] = deflate(data, -15)
    files["long-window,zstd"] = run("zstd", "-c", "--long=31", data=data)
    files["sha256,xz"] = run("xz", "-c", "-9e", "--check=sha256", data=data)
    files["tool,base64"] = run("base64", data=data)
    files["crlf,base64"] = base64.encodebytes(data).replace(b"\n", b"\r\n")
    files["unpadded,base64"] = base64.b64encode(data).rstrip(b"=")
    files["python,base64url"] = base64.urlsafe_b64encode(data)
    files["python,hex"] = data.hex().encode()
    files["od,hex"] = run("od", "-An", "-v", "-tx1", data=data).upper()
    files["stack,deflate,base64"] = base64.b64encode(deflate(data, -15))
    files["stack,bzip2,zlib,base64,hex,xz"] = lzma.compress(
        base64.b64encode(zlib.compress(bz2.compress(data))).hex().encode()
    )
    for name, contents in files.items():
        save(f"wrapped/{folder}/{name}", contents)


def zips() -> None:
    """Each has the tree of `make_tree`."""
    names = ["pkg/value.bin", "pkg/__init__.pyc", "__main__.py"]
    methods = {"stored": 0, "deflate": zipfile.ZIP_DEFLATED, "bzip2": zipfile.ZIP_BZIP2, "lzma": zipfile.ZIP_LZMA}
    for label, method in methods.items():
        with zipfile.ZipFile(DATA / f"archives/{label}.zip", "w", method) as archive:
            archive.comment = b"a comment"
            for name in ["pkg", *names]:
                archive.write(f"tree/{name}", name)
    zipapp.create_archive("tree", DATA / "archives/zipapp.pyz", "/usr/bin/env python3", compressed=True)
    save("archives/streamed.zip", run("sh", "-c", "cd tree && zip -qr - . | cat"))
    run(
        "sh",
        "-c",
        "cd tree && zip -qr -fz ../64.zip . && zip -qr -P secret ../locked.zip pkg && zip -q ../locked.zip *.py",
    )
    save("archives/zip64.zip", Path("64.zip").read_bytes())
    save("archives/zip64-after-a-script.zip", b"#!/bin/sh\nexit\n" + Path("64.zip").read_bytes())
    save("special/encrypted.zip", Path("locked.zip").read_bytes())


def tars() -> None:
    for form, tool in [("gnu", "gzip"), ("pax", "xz"), ("ustar", "bzip2"), ("v7", "zstd")]:
        tar = run("tar", "-c", f"--format={form}", "--owner=0", "--group=0", "-C", "tree", ".")
        save(f"archives/{form}.tar.{tool}", run(tool, "-c", data=tar))
    with tarfile.open(DATA / "special/names.tar.gz", "w:gz") as archive:
        for name in [
            "../up",
            "/absolute",
            "a/../../up",
            "C:\\drive",
            "a\\..\\..\\up",
            "long/" * 40 + "é",
            "a.b",
            "a/b",
        ]:
            archive.addfile(tarfile.TarInfo(name), io.BytesIO())
        for name, kind in [("symlink", tarfile.SYMTYPE), ("hardlink", tarfile.LNKTYPE), ("pipe", tarfile.FIFOTYPE)]:
            info = tarfile.TarInfo(name)
            info.type, info.linkname = kind, "a/b"
            archive.addfile(info)
    shutil.copy(DATA / "archives/deflate.zip", "lib.whl")
    save("special/wheel.tar.gz", run("tar", "-cz", "--owner=0", "--group=0", "lib.whl"))


def pyinstaller() -> None:
    """The archive of a program, without the megabytes of its boot loader and its Python."""
    code = compile(SOURCE, "greet.py", "exec")
    modules = [("pkg", "pkg/__init__.py"), ("pkg.greet", "greet.py"), ("namespace", "-")]
    writers.ZlibArchiveWriter(
        "PYZ.pyz", [(*module, "PYMODULE") for module in modules], {"pkg": code, "pkg.greet": code}
    )
    entries = [
        ("struct", "tree/pkg/__init__.pyc", True, "m"),
        ("main", "greet.py", True, "s"),
        ("PYZ.pyz", "PYZ.pyz", False, "z"),
        ("data/value.bin", "tree/pkg/value.bin", True, "x"),
        ("link", "data/value.bin", False, "n"),
        ("pyi-contents-directory _internal", "", False, "o"),
    ]
    writers.CArchiveWriter(str(DATA / "special/pyinstaller.pkg"), entries, "libpython3.so")


def hidden(code: bytes) -> None:
    """Scripts as obfuscators write them. Each runs, and is named after the way to its code."""
    packed = zlib.compress(code)
    backwards = base64.b64encode(packed)[::-1]
    pieces = "\n".join(f'    "{line}"' for line in textwrap.wrap(base64.b64encode(packed).decode(), 60))
    inner = f"import marshal; exec(marshal.loads({code!r}))".encode()
    second_layer = marshal.dumps(
        compile(f"import marshal, zlib; exec(marshal.loads(zlib.decompress({packed!r})))", "", "exec")
    )
    scripts = {
        "literal": f"exec(marshal.loads({code!r}))",
        "literal-zlib": f"exec(marshal.loads(zlib.decompress({packed!r})))",
        "literal-xz": f"exec(marshal.loads(lzma.decompress({lzma.compress(code)!r})))",
        "literal-deflate": f"exec(marshal.loads(zlib.decompress({deflate(code, -15)!r}, -15)))",
        "base64": f"exec(marshal.loads(base64.b64decode({base64.b64encode(code)!r})))",
        "base64-zlib": f"exec(marshal.loads(zlib.decompress(base64.b64decode({base64.b64encode(packed)!r}))))",
        "base64-lines": f"exec(marshal.loads(base64.b64decode({base64.encodebytes(code)!r})))",
        "base64-pieces": f"exec(marshal.loads(zlib.decompress(base64.b64decode(\n{pieces}\n))))",
        "base64-block": f'exec(marshal.loads(base64.b64decode("""\n{base64.encodebytes(code).decode()}""")))',
        "base64-reversed": f"exec(marshal.loads(zlib.decompress(base64.b64decode({backwards!r}[::-1]))))",
        "hex": f"exec(marshal.loads(bytes.fromhex({code.hex()!r})))",
        "script-in-base64": f"exec(base64.b64decode({base64.b64encode(inner)!r}))",
        "script-in-zlib": f"exec(zlib.decompress({zlib.compress(inner)!r}))",
        "second-layer": f"exec(marshal.loads({second_layer!r}))",
    }
    for name, script in scripts.items():
        text = f"# It's packed.\nimport base64, lzma, marshal, zlib\n{script}\n".encode()
        assert run(sys.executable, "-", data=text) == b"Hello, world\n", name
        save(f"scripts/{name}", text)

    # py2exe runs only on Windows. Its resource is four numbers, the name of its library, and a list of code objects.
    code_objects = [compile(source, "greet.py", "exec") for source in ["greet = print", SOURCE]]
    listed = marshal.dumps(code_objects)
    save("special/py2exe.resource", struct.pack("<4i", 0x78563412, 0, 0, len(listed)) + b"lib.zip\0" + listed + b"\0")

    os.mkdir("cache")
    loader = jinja2.DictLoader({"page": "Hello, {{ name }}"})
    jinja2.Environment(loader=loader, bytecode_cache=jinja2.FileSystemBytecodeCache("cache")).get_template("page")
    save("special/jinja.cache", next(Path("cache").iterdir()).read_bytes())


def make_tree(value: bytes) -> None:
    Path("greet.py").write_text(SOURCE)
    os.makedirs("tree/pkg")
    shutil.copy("greet.py", "tree/__main__.py")
    Path("tree/pkg/value.bin").write_bytes(value)
    mode = py_compile.PycInvalidationMode.UNCHECKED_HASH
    py_compile.compile("greet.py", "tree/pkg/__init__.pyc", invalidation_mode=mode)


def main() -> None:
    assert sys.version_info[:2] == (3, 12), "the tests expect code of Python 3.12"
    for folder in ["archives", "special"]:
        (DATA / folder).mkdir(parents=True, exist_ok=True)
    value, code = marshal.dumps(VALUE), marshal.dumps(compile(SOURCE, "greet.py", "exec"))
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        make_tree(value)
        save("greet.py.txt", SOURCE.encode())
        save("greet.pyc", Path("tree/pkg/__init__.pyc").read_bytes())
        save("greet.code", code)
        wrapped("python", value)
        zips()
        tars()
        pyinstaller()
        hidden(code)
        Path("hello.ml").write_text('let () = print_string "Hello, world"\n')
        run("ocamlc", "-nopervasives", "-open", "Stdlib", "-c", "hello.ml")
        save("special/hello.cmo", Path("hello.cmo").read_bytes())


if __name__ == "__main__":
    main()
