#!/bin/sh
# How the files of this folder were made. NAME.json is what the first release's `to-json --exact` wrote for NAME, and
# every later release must read it: add files, and never make these again.
set -eu
cd "$(dirname "$0")"

python3.14 - <<'END'
import marshal, py_compile, struct

loop = [1]
loop.append(loop)
values = [
    None, True, ..., StopIteration, -1, 2**53 + 1, -2**100, 2**1100, 1.5, -0.0, float("inf"), float("nan"),
    struct.unpack(">d", bytes.fromhex("fff8000000000001"))[0], 1 + 2j, "name", "h\xe9llo\x1b", "\ud800", b"text", b"\xff",
    (1,), [], {1}, frozenset([2]), {(): 0},
]
with open("python3.14.marshal", "wb") as file:
    marshal.dump([values, loop, slice(1, 2)], file)
    marshal.dump(values, file, 0)
# What CPython reads and never writes: odd float text, a dropped key, and flags that take no slot.
odd = b"[\6\0\0\0f\0041.50x\0021.\0032e0{TFN\xb0\xce\xda\1a\xf2\0\0\0\0"
assert marshal.loads(odd) == [1.5, 1 + 2j, {True: False}, None, "a", "a"]
with open("odd.marshal", "wb") as file:
    file.write(odd)
py_compile.compile("../files/app.py", "python3.14.pyc", "app.py", invalidation_mode=py_compile.PycInvalidationMode.CHECKED_HASH)
with open("python3.14.pyc", "ab") as file:
    file.write(b"trailing")
END
python3.15 -c 'import marshal, sys; marshal.dump(frozendict(a=1), sys.stdout.buffer)' > python3.15.marshal
python2.7 -c 'import marshal, sys; sys.stdout.write(marshal.dumps(["a", "a", "b c", u"d", 5L, 2**40]))' > python2.7.marshal
python2.7 -c 'import py_compile; py_compile.compile("../files/app.py", "python2.7.pyc", "app.py")'
python3.6 -c 'import py_compile; py_compile.compile("../files/app.py", "python3.6.pyc", "app.py")'
pypy3 -c 'import py_compile; py_compile.compile("../files/app.py", "pypy3.11.pyc", "app.py")'

ruby - <<'END'
Point = Struct.new(:x, :y)
module Mixin; end
class List < Array; end
class Actor; def initialize = (@name = "Aluxes"; @self = self); end
class Packed; def _dump(_) = "\xff".b; end
class Wrapped; def marshal_dump = [1]; end
text = "shared"
File.binwrite("ruby.marshal", Marshal.dump([
  nil, true, 1, 2**31, -2**100, 1.5, 100.0, -0.0, Float::NAN, :name, :name, :"\u00e9", text, text, "\xff".b,
  "ascii".encode("US-ASCII"), "\u3042".encode("Shift_JIS"), /a+/i, { a: 1 }, Hash.new(0), {}.compare_by_identity,
  Point.new(1, 2), Actor.new, Packed.new, Wrapped.new, List[1], [].extend(Mixin), String, Mixin, 1..2, 1r / 3,
  Time.utc(2020, 1, 2, 3, 4, 5)
]) + Marshal.dump(:second))
END

ocaml5 -stdin <<'END'
type shape = Dot | Line of int | Box of float * string
let rec ring = 1 :: 2 :: ring
let text = "shared"
let () = Out_channel.with_open_bin "ocaml.marshal" (fun out ->
  output_value out ([0; -1; 300; 70000; max_int], [Dot; Line 1; Box (1.5, "\255")], [||], [|1.5; nan|], ring, text, text);
  output_value out (1l, 2L, 3n, Bigarray.(Array1.of_array int8_unsigned c_layout [|1; 2|])))
END
echo 'val answer : int' > answer.mli
ocamlc5 -nopervasives -no-keep-locs -c answer.mli
rm answer.mli
# compressed.marshal is the vector "leaves" of conformance/ocaml/compressed.jsonl.
