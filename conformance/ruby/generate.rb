# frozen_string_literal: true

# Prints the golden vectors. Those of Ruby 3.1 are kept as vectors.jsonl, and those of 4.0 as vectors-4.0.jsonl.

require_relative "describe"

$VERBOSE = nil

def dumped(name, value)
  puts JSON.generate({ name: name, origin: "dumped", bytes: hex(Marshal.dump(value)), value: Description.of(value) })
end

def crafted(name, body, header: "\x04\x08")
  bytes = header.b + body.b
  verdict = begin
    { value: Description.of(Marshal.load(bytes)) }
  rescue StandardError => e
    { error: "#{e.class}: #{e.message.b.lines.first.chomp.force_encoding("UTF-8").scrub.gsub(/0x\h{16}/, '0x')}" }
  end
  puts JSON.generate({ name: name, origin: "crafted", bytes: hex(bytes), **verdict })
end

def with(object, ivars)
  ivars.each { |name, value| object.instance_variable_set(name, value) }
  object
end

def float(text) = "f".b + Marshal.dump(text.bytesize)[3..] + text.b

puts JSON.generate({ ruby: RUBY_VERSION })

dumped "constants", [nil, true, false]
edges = [0, 122, 2**8, 2**16, 2**24, 2**30, 2**31, 2**32, 2**48, 2**62, 2**63, 2**64, 2**128]
edges.each { |edge| dumped "integers around #{edge}", (-2..1).flat_map { |step| [edge + step, -edge - step] } }
[0.0, -0.0, 1.0, 10.0, 100.0, 120.0, 123.0, 0.1, 0.0001, 0.00001, 1e15, 1e16, 1e23, 2.0**-25, 2.0**53, -1.5e-7, 5e-324,
 Float::MIN, Float::MAX, Float::INFINITY, -Float::INFINITY, Float::NAN].each { |number| dumped "float #{number}", number }
dumped "equal flonums are linked", [1.5, 1.5, 0.0, 0.0]
dumped "equal heap floats are not", %w[1e300 1e300 -0.0 -0.0].map(&:to_f)
dumped "flonum edges", [2.0**-255, 2.0**257].flat_map { |edge| [edge.prev_float, edge, edge.next_float] * 2 }.map { _1 * 1 }
dumped "equal 62-bit integers are not linked", [2**40, 2**40, text = "s".dup, text]

[0, 122, 123, 255, 256].each { |length| dumped "strings of #{length} bytes", Array.new(2) { "x" * length } }
dumped "strings", ["é😀", "\xFF".b, "abc".b, "abc".encode("US-ASCII"), "\xFF", "\e[31m\0"]
{ "Shift_JIS" => "日本語ｶﾅ", "Windows-31J" => "①髙", "EUC-JP" => "日本語", "eucJP-ms" => "日本", "ISO-2022-JP" => "日本",
  "Windows-1250" => "Łódź", "Windows-1251" => "Привет", "Windows-1252" => "€é", "ISO-8859-1" => "é\u0085",
  "ISO-8859-15" => "€", "KOI8-R" => "Привет", "macRoman" => "é", "GBK" => "中文", "GB18030" => "中文😀", "Big5" => "中文",
  "EUC-KR" => "한글", "CP949" => "똠", "UTF-16LE" => "é😀", "UTF-16BE" => "é😀", "UTF-16" => "é😀", "UTF-32LE" => "é😀",
  "UTF-32BE" => "é😀", "UTF-32" => "é😀" }.each do |encoding, sample|
  dumped "strings in #{encoding}", Array.new(2) { sample.encode(encoding) }
end
dumped "broken strings", [String.new("\x82", encoding: "Shift_JIS"), String.new("a", encoding: "UTF-16LE")]
dumped "symbols", [:a, :a, :"", :é, :é, :"a b", "\xFF".b.to_sym, "あ".encode("Shift_JIS").to_sym, "a".encode("UTF-16LE").to_sym]
dumped "the symbol E before and after the flag", [:E, "a", :E, :encoding, "あ".encode("EUC-JP")]
dumped "the flag after 130 symbols", [*(1..130).map { |n| :"s#{n}" }, "a", "b", :s1, :s130]
dumped "regexps", [/a/, /é/i, %r{a/b}mx, /\xFF/n, Regexp.new("あ".encode("EUC-JP")), Pattern.new("a")]

dumped "arrays", [[], [[]], List[1], Array.new(123)]
dumped "hashes", [{}, { 1 => 2, "a" => :b, [1] => nil }, Hash.new(5), Table[1, 2], Table.new(false)]
dumped "hashes by identity", [{ 1 => 2 }.compare_by_identity, Table.new(1).compare_by_identity.extend(Mixin)]
dumped "keywords", [Hash.ruby2_keywords_hash({ a: 1 }), with(Hash.ruby2_keywords_hash({}), "@a": 1)]
dumped "objects", [Thing.new, with(Thing.new, "@a": 1, "@é": "x"), Étoile.new, 1..2, 1.5...nil]
dumped "structs", [Point.new(1, 2), with(Point.new, "@a": 1), Point.new.extend(Mixin)]
dumped "classes and modules", [String, Mixin, String, File::Stat, Étoile]
dumped "user-defined", [Dumped.holding("\0\1".b), Dumped.holding("é"), Dumped.holding(with("a".b, "@a": [1]))]
dumped "user-marshal", [Marshalled.holding([1]), Marshalled.holding(nil), 2r / 3, 1i, Gem::Version.new("1.2")]
dumped "data", [Native.holding([1]), with(Native.holding(nil), "@a": 1).extend(Mixin)]
dumped "all wrappers", with(Text.new("é"), "@a": 1).extend(Mixin).extend(Other)
dumped "nested stream", Dumped.holding(Marshal.dump([:a, "b", Dumped.holding(Marshal.dump(:a))]))

{ "in UTC" => Time.utc(2020, 2, 29, 23, 59, 59), "with an offset" => Time.new(2021, 1, 1, 3, 4, 5, "+09:00"),
  "with an odd offset" => Time.new(1969, 12, 31, 0, 0, 0, "-00:44:30"), "with nanoseconds" => Time.at(0, 123_456_789, :nsec).utc,
  "from a float" => Time.at(1.1).utc, "in 1900" => Time.utc(1900, 3, 1), "in 1800" => Time.utc(1800, 12, 31),
  "before the year 1" => Time.utc(-44, 3, 15), "in 70000" => Time.utc(70_000) }.each do |name, time|
  dumped "time #{name}", time
end

# A misnumbered link writes back exactly, so each kind is followed by a value whose link shows the count.
{ "a bignum" => 2**70, "a small bignum" => 2**40, "a float" => 1.5, "a heap float" => 1e300, "a string" => "t",
  "an encoded string" => "あ".encode("EUC-JP"), "an encoded symbol" => "あ".encode("EUC-JP").to_sym, "a regexp" => /a/,
  "an encoded regexp" => Regexp.new("あ".encode("EUC-JP")), "an array" => ["t"], "a hash" => { 1 => "t" },
  "a default" => Hash.new("t"), "an object" => with(Thing.new, "@a": "t"), "a struct" => Point.new("t"), "a class" => String,
  "a module" => Mixin, "a time" => Time.utc(2000), "a dump" => Dumped.holding("t".b),
  "a dump with ivars" => Dumped.holding(with("t".encode("EUC-JP"), "@a": [])), "a marshal_dump" => Marshalled.holding(["t"]),
  "data" => with(Native.holding("t"), "@a": []), "a range" => "a".."b", "a rational" => 1r,
  "wrappers" => with(List["t"], "@a": []).extend(Mixin) }.each do |name, value|
  dumped "links after #{name}", [value, value, text = "s".dup, text]
end
dumped "a cycle through an array", [].tap { |array| array << array }
dumped "a cycle through a hash", {}.tap { |hash| hash[1] = hash.default = hash }
dumped "a cycle through an object", Thing.new.tap { |thing| with(thing, "@me": thing) }
dumped "a cycle through a struct", Point.new.tap { |point| point.x = point }
dumped "a cycle through a string", "s".dup.tap { |string| with(string, "@me": string) }
dumped "a cycle through a marshal_dump", Marshalled.holding([]).tap { |object| DUMPS[object] << object }
dumped "a cycle through a dump", [].tap { |array| array << Dumped.holding(with("t".b, "@a": array)) }

crafted "version 4.7", "[\x06i\x06", header: "\x04\x07"
crafted "version 4.0", "0", header: "\x04\x00"
crafted "trailing bytes", "0rest"
crafted "old module", "[\x08M\x0bStringM\x0aMixin@\x06"
crafted "long zeros", "[\x0ai\x05i\xfbi\x01\x00i\x02\0\0i\x04\0\0\0\0"
crafted "long fixnums", "[\x0bi\x01\x01i\x03\x7f\0\0i\xff\xffi\xff\x00i\xfc\xfe\xff\xff\xffi\xfe\x00\xff"
crafted "fixnums of 32 bits", "[\x07i\x04\xff\xff\xff\xffi\xfc\0\0\0\0"
crafted "long lengths", "[\x01\x07\"\x01\x01a:\x02\x01\x00bf\x01\x011/\x01\x01a\0c\x01\x06String{\x05u:\x0bDumped\x01\x01a"
crafted "long lengths of flagged strings", "[\x09I\"\x06a\x06:\x06ETI\"\x01\x01a\x06;\0TI\"\x06a\x01\x01;\0FI\"\x06a\x06;\x05T"
crafted "long counts of fields", "[\x07o:\x0aThing\x01\x01:\x07@a0S:\x0aPoint\x01\x02:\x06x0:\x06y0"
crafted "long links", "[\x0a\"\0@\x01\x01:\x06a;\x05@\xfb"
crafted "a long symlink as a name", "[\x07o:\x0aThing\0o;\x01\0\0"
crafted "negative counts of ivars", "[\x07o:\x0aThing\xfaI\"\0\xfe\x00\xff"
crafted "a symbol spelled twice", "[\x0a:\x06a:\x06a;\x06;\0:\x06a"
crafted "the flag spelled twice", "[\x09I\"\x06a\x06:\x06ETI\"\x06b\x06:\x06ETI\"\x06c\x06;\x06FI\"\x06d\x06;\0F"
crafted "a class spelled twice", "[\x08o:\x0aThing\0o:\x0aThing\0o;\x06\0"
crafted "an encoding spelled twice", "[\x07I\"\x06a\x06:\x0dencoding\"\x0bEUC-JPI\"\x06b\x06;\0\"\x0bEUC-JP"
crafted "an encoding's name as a value", "[\x07I\"\x06a\x06:\x0dencoding\"\x0bEUC-JP@\x07"
crafted "UTF-8 by name, as Ruby 1.9.1 wrote it", "I\"\x07é\x06:\x0dencoding\"\x0aUTF-8"
crafted "an ASCII symbol with a flag", "[\x07I:\x06a\x06:\x06EF;\0"
crafted "two encodings", "I\"\x06a\x07:\x06EF;\0T"
crafted "the encoding after an ivar", "I\"\x06a\x07:\x07@a0:\x06ET"
crafted "floats that are not linked", "[\x08f\x081.5f\x081.5f\x062"
crafted "floats that are linked and not", "[\x08f\x081.5f\x081.5@\x07"
crafted "a linked small bignum", "[\x07l+\x07\0\0\0\x40@\x06"
crafted "padded bignums", "[\x0al+\x06\x01\0l+\0l-\0l-\x0b\x01\0\0\0\0\0\0\0\x01\0\0\0l?\x01\x01\x02\0"
crafted "IVAR twice", "II\"\x06a\x06:\x06ET\x06:\x07@a0"
crafted "IVAR twice before a name", "oII:\x0cÉtoile\x06:\x06ET\0"
crafted "IVAR inside EXTENDED", "e:\x0aMixinI\"\x06a\x06:\x06ET"
crafted "EXTENDED inside USER_CLASS", "C:\x09Liste:\x0aMixin[\0"
crafted "USER_CLASS twice", "C:\x09ListC:\x0aArray[\0"
crafted "IVAR around an object", "Io:\x0aThing\x06:\x07@a0\x06:\x07@bT"
crafted "empty IVARs", "[\x0cI0\0Ii\x06\0If\x061\0I[\0\0I:\x06a\0I;\0\0I@\x07\0"
crafted "links after an extended dump", "[\x08Ie:\x0aMixinu:\x0bDumped\x06a\0\"\0@\x06"
crafted "a time of Ruby 1.8", "u:\x09Time\x0dC\x00\x1e\xc0\xf5\x5b\x5a\x10"
crafted "a time of Ruby 1.9.1", "Iu:\x09Time\x0dC\x00\x1e\xc0\xf5\x5b\x5a\x10\x06:\x0dsubmicro\"\x07\x23\x40"
["0.80000000000000004\0\x99\x9a", "-3.1415926535897931\0-\x18", "0.10000000000000001\0\x99\x9a", "1e5\0ab", "0\0\x80",
 "1.5\0abcdefg", "1e-310\0\xff", "1.7976931348623157e+308\0\xff\xff", "1.5\0", "1.5x\0ab", "inf\0a", "100.0", "1.5e+02",
 "1_0", " 1", "+5", ".5", "-.5e1", "1.", "1.e1", "1e", "00012", "1e999", "1e-400", "Infinity", "NaN", "-nan", "", "-",
 "0x10", "-0x1p-2", "0x", "1.e2", "1.E-2", ".e2", "1.\0\x80", "\v1", "0x1.p2", "0x.8", "0x1p", "-0x"].each { |text| crafted "float text #{text.b.inspect}", float(text) }

TIME = "u:\x09Time\x0d"
crafted "a time in UTC with an offset", "I#{TIME}C\x00\x1e\xc0\x00\x00\x50\x10\x06:\x0boffseti\x02\x90\x7e"
crafted "padded bignums with usual signs", "[\x08l+\x06\x01\0l-\0l-\x0b\x01\0\0\0\0\0\0\0\x01\0\0\0"
crafted "a link to a regexp from the ivars of its subclass", "IC:\x0cPattern/\x06a\0\x06:\x07@a@\0"
crafted "a link to a regexp from an outer IVAR", "II/\x06a\0\0\x06:\x07@a@\0"
crafted "a link from a regexp to what holds it", "[\x07I/\x06a\0\x06:\x07@a@\0@\x06"

crafted "version 4.9", "0", header: "\x04\x09"
crafted "version 3.0", "0", header: "\x03\x00"
crafted "no value", ""
crafted "an unknown tag", "[\x06x"
crafted "a short string", "\"\x08ab"
crafted "a short array", "[\x07i\x06"
crafted "a negative length", "\"\xfa"
crafted "a negative count", "[\xfa"
crafted "a link ahead", "[\x06@\x06"
crafted "a negative link", "[\x06@\xfa"
crafted "a link to a symbol", "[\x07:\x06a@\x06"
crafted "a link to a dump from its ivars", "Iu:\x0bDumped\0\x06:\x07@a@\0"
crafted "a link to a regexp from its ivars", "I/\x06a\0\x07:\x06EF:\x07@a@\0"
crafted "a link to a regexp from deep in its ivars", "[\x06I/\x06a\0\x06:\x07@a[\x07@\0[\x06@\x06"
crafted "a link to an object from its class name", "oI:\x0aThing\x06:\x07@a@\0\0"
crafted "a link to a struct from its class name", "SI:\x0aPoint\x06:\x07@a@\0\x07:\x06x0:\x06y0"
crafted "a struct with one member twice", "S:\x0aPoint\x07:\x06x0;\x060"
crafted "ivars on a float", "If\x061\x06:\x07@a0"
crafted "ivars on a bignum", "Il+\x0a0000000000\x06:\x07@a0"
crafted "a symbol broken in Shift_JIS", "I:\x06\x82\x06:\x0dencoding\"\x0eShift_JIS"
crafted "a symbol broken in UTF-16LE", "I:\x06a\x06:\x0dencoding\"\x0dUTF-16LE"
crafted "an encoding with a NUL", "I\"\0\x06:\x0dencoding\"\x07a\0"
crafted "a regexp that is not valid UTF-8", "I/\x06\xff\0\x06:\x06ET"
crafted "a regexp in a dummy encoding", "I/\x06a\0\x06:\x0dencoding\"\x0aUTF-7"
crafted "a regexp with an open group", "/\x06(\0"
crafted "a symlink ahead", "[\x07:\x06a;\x06"
crafted "a string as a name", "o\"\x0aThing\0"
crafted "a symlink with an encoding as a name", "[\x07:\x0aThingoI;\0\0\0"
crafted "a broken symbol", "I:\x06\xff\x06:\x06ET"
crafted "ivars on an integer", "Ii\x06\x06:\x07@a0"
crafted "ivars on a class", "Ic\x0bString\x06:\x07@a0"
crafted "an encoding on an array", "I[\0\x06:\x06ET"
crafted "an encoding that is a number", "I\"\0\x06:\x0dencodingi\x06"
crafted "keywords on a string", "I\"\0\x06:\x06KT"
crafted "an extended integer", "e:\x0aMixini\x06"
crafted "a subclass of nil", "C:\x09List0"
crafted "a short time", "u:\x09Time\x06a"
crafted "a time with half a fraction", "I#{TIME}C\x00\x1e\xc0\x00\x00\x50\x10\x06:\x0dnano_numi\x06"
crafted "an anonymous class", "o:\x06#\0"
