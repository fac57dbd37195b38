#!/bin/sh
# Makes the files of this folder with the reference implementations.
set -eu
cd "$(dirname "$0")"

python3.14 - <<'END'
import gzip, marshal, os, pickle, py_compile

def dump(name, *values, version=5):
    with open(name, "wb") as file:
        for value in values:
            marshal.dump(value, file, version)

shared = ["shared", 1.5]
loop = [1]
loop.append(loop)
dump("values.marshal", {
    "text": "h\xe9llo\x1b[31m\u202e", "surrogate": "\ud800", "bytes": b"\xff" * 100, "utf8": b"plain",
    "numbers": [0, -1, 2**53 + 1, -2**100, -0.0, 1e100, float("inf"), float("nan"), 1 + 2j],
    "twice": (shared, shared), "one": (None,), "set": frozenset([1, 2]), "pairs": {1: True, (2, 3): ...},
    "many": list(range(40)),
})
dump("cycle.marshal", {"loop": loop})
dump("stream.marshal", {b"code": b"stat", b"change": b"1"}, {b"code": b"stat", b"change": b"2"}, version=0)
dump("old.marshal", {"list": [1, 2, 3, 4, 5], "gone": 0, "set": {1, 2}, "zero": 0.0, "long": "a" * 90 + "old", "int": 1})
dump("new.marshal", {"list": [0, 1, 2, 4, 5], "set": {1, 3}, "zero": -0.0, "long": "a" * 90 + "new", "int": True, "more": [1]})
dump("shared.marshal", {"a": shared, "b": shared, "c": 0})
dump("copied.marshal", {"c": 0, "a": shared, "b": shared}, version=1)
with open("data.pickle", "wb") as file:
    pickle.dump({"a": 1}, file)
with open("data.gz", "wb") as file:
    file.write(gzip.compress(marshal.dumps({"a": 1}), mtime=0))

def compiled(name, source, mode="TIMESTAMP"):
    with open("app.py", "w") as file:
        file.write(source)
    os.utime("app.py", (1700000000, 1700000000))
    py_compile.compile("app.py", name, "/build/app.py", invalidation_mode=py_compile.PycInvalidationMode[mode])

source = 'import sys\nprint("Hello,", sys.argv[1])\n'
compiled("changed.pyc", source.replace("Hello", "Howdy"))
compiled("hashed.pyc", source, "CHECKED_HASH")
compiled("app.pyc", source)
with open("app.pyc", "rb") as file:
    header, code = file.read(16), marshal.load(file)
with open("twin.pyc", "wb") as file:
    held = [code.co_consts, *code.co_consts, code.co_names, code.co_linetable]
    file.write(header + marshal.dumps(code))
END

python2.7 -c 'import py_compile; py_compile.compile("app.py", "python2.pyc")'

ruby -e 'Point = Struct.new(:x, :y)
class Actor; def initialize; @name = "Aluxes"; @home = Point.new(1, 2.5); @items = { potion: 3 }; end; end
File.binwrite("actor.rxdata", Marshal.dump(Actor.new))'

ocaml5 -stdin <<'END'
let dump name value = Out_channel.with_open_bin name (fun out -> output_value out value)
let rec ring = 1 :: 2 :: ring
let () = dump "old.ocaml" ([1; 2; 3; 4; 5; 6], [|1.5; 2.5|], ring)
let () = dump "new.ocaml" ([1; 2; 9; 3; 4; 6], [|1.5; 3.5|], ring)
END

# These come from the real producers too: see conformance/envelope.
envelopes=../../../conformance/envelope/data
cp ../../../examples/data/greet.whl greet.whl
cp $envelopes/special/pyinstaller.pkg program
cp $envelopes/scripts/base64-zlib packed.py.txt
cp $envelopes/wrapped/ruby/rails-7.2,rails-message,base64,signature,url cookie
