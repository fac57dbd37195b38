# frozen_string_literal: true

# Prints what Ruby makes of each of its encodings, or of those named, one line for each. README.md has the form.
# With --sample it prints a small part: ruby conformance/ruby/encodings.rb --sample > conformance/ruby/encodings.jsonl

require "json"

$VERBOSE = nil
BYTES = (0..0xff).freeze
# These depend on the machine.
SETTINGS = %w[locale external filesystem internal].freeze

SINGLES = BYTES.map { |byte| [byte].pack("C") }.freeze
PAIRS = (0..0xffff).map { |pair| [pair].pack("n") }.freeze
SAMPLE = ARGV.include?("--sample")

def hex(bytes) = bytes.unpack1("H*")

def character?(bytes, encoding)
  string = bytes.pack("C*").force_encoding(encoding)
  string.valid_encoding? && string.size == 1
end

# [1, 2, 3, 9] is "01-03,09".
def ranges(numbers)
  runs = numbers.slice_when { |a, b| b != a + 1 }
  runs.map { |run| [run.first, run.last].uniq.map { |number| format("%02x", number) }.join("-") }.join(",")
end

# The bytes that can follow two bytes in a character, for each further place; nil if no character starts so.
def tails(start, encoding)
  tail = [[], [0xa1], [0xa1, 0xa1], [0x81, 0x30]].find { |bytes| character?(start + bytes, encoding) }
  tail&.each_index&.map do |place|
    ranges(BYTES.select { |byte| character?(start + tail.dup.tap { _1[place] = byte }, encoding) })
  end
end

# The valid characters, as patterns such as "81-9f,e0-fc 40-7e,80-fc".
def patterns(encoding)
  single, leads = BYTES.partition { |byte| character?([byte], encoding) }
  leads = [] if encoding == Encoding::US_ASCII
  rests = leads.flat_map do |lead|
    by_tail = BYTES.group_by { |second| tails([lead, second], encoding) }.except(nil)
    by_tail.map { |tail, seconds| [lead, [ranges(seconds), *tail].join(" ")] }
  end
  [ranges(single), *rests.group_by(&:last).map { |rest, pairs| "#{ranges(pairs.map(&:first))} #{rest}" }]
end

# Raising an error for each character that an encoding lacks would be slow.
def convert(string, encoding)
  return unless string.valid_encoding?

  converted = string.encode(encoding, undef: :replace, invalid: :replace, replace: "")
  converted if converted == string.encode(encoding, undef: :replace, invalid: :replace, replace: "?")
end

def converts?(encoding)
  encoding == Encoding::UTF_8 || Encoding::Converter.search_convpath(encoding, "UTF-8").any?
rescue Encoding::ConverterNotFoundError
  false
end

def single_bytes?(encoding) = !encoding.dummy? && BYTES.all? { |byte| character?([byte], encoding) }

def unicode?(encoding) = encoding.name.match?(/\A(UTF-?(8|16|32)|CESU)/)

# Every sequence of one or two bytes, and the longer characters of the encodings that have some.
def codes(encoding)
  return SINGLES if single_bytes?(encoding) || !converts?(encoding)

  product = ->(*places) { places.first.to_a.product(*places.drop(1).map(&:to_a)).map { _1.pack("C*") } }
  longer = case encoding.name
           when /\Aeuc-?jp|CP51932/i then product.([0x8f], 0xa1..0xfe, 0xa1..0xfe)
           when "GB18030" then product.([*0x81..0x84, 0x90], 0x30..0x39, 0x81..0xfe, 0x30..0x39)
           when /\AUTF8-/ then [*0x800..0xd7ff, *0xe000..0xffff].map { [_1].pack("U").b }
           when /2022|CP5022/
             escapes = product.([0x1b], [0x24, 0x28], 0x40..0x4a).product(["0!", "\\~", "1", "0!\n"]).map(&:join)
             escapes + product.([0x1b], [0x24], [0x42], 0x21..0x7e, 0x21..0x7e, [0x1b], [0x28], [0x42])
           end
  SINGLES + (PAIRS + longer.to_a).each_slice(SAMPLE ? 37 : 1).map(&:first)
end

POINTS = [*0..0xd7ff, *0xe000..0xffff, *0x1f000..0x1f6ff, 0x20021, 0x2a6d6].freeze
LETTERS = POINTS.map { |point| [point].pack("U") }.freeze
NON_ASCII = LETTERS.drop(128).join("\n").freeze

# The bytes of each letter. Where it is safe, all are converted in one call, which is many times faster.
def written(encoding)
  return LETTERS.first(128).map { |letter| letter unless encoding.dummy? } unless converts?(encoding)
  return LETTERS.map { |letter| convert(letter, encoding) } unless encoding.ascii_compatible?

  codes = NON_ASCII.encode(encoding, undef: :replace, replace: "").b.split("\n", -1)
  LETTERS.first(128).map { |letter| convert(letter, encoding) } + codes.map { |code| code unless code.empty? }
end

def read(code, encoding, converts)
  string = code.dup.force_encoding(encoding)
  converts ? convert(string, Encoding::UTF_8) : (string if string.ascii_only?)
end

# All that convert if they are few, else forty of them; and a dozen that do not.
def sample(pairs)
  good, bad = pairs.partition(&:last)
  some = ->(list, count) { list.each_slice([list.size / count, 1].max).map(&:first) }
  (good.size <= 256 ? good.reject { |from, to| from.b == to.b && from.ascii_only? } : some.(good, 40)) + some.(bad, 12)
end

def listed(pairs) = pairs.map { |from, to| "#{hex(from)}:#{to ? hex(to) : '-'}" }.join(" ")

def report(encoding)
  converts = converts?(encoding)
  characters = patterns(encoding) unless SAMPLE || encoding.dummy? || unicode?(encoding)
  read = codes(encoding).map { |code| [code, read(code, encoding, converts)] }
  written = written(encoding).each_with_index.map { |code, place| [LETTERS[place], code] }
  read, written = SAMPLE ? [sample(read), sample(written)] : [read, written.select(&:last)]
  { names: encoding.names - SETTINGS, dummy: encoding.dummy?, converts: converts, characters: characters,
    read: listed(read), written: listed(written) }
end

# A binary string counts as text where it is UTF-8, which is no conversion of Ruby's.
named = (ARGV - ["--sample"]).map { |name| Encoding.find(name) }
(named.empty? ? Encoding.list - [Encoding::BINARY] : named).sort_by(&:name).each { |encoding| puts JSON.generate(report(encoding)) }
