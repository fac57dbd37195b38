# frozen_string_literal: true

# The classes that the vectors use, and Ruby's own description of a value. README.md has the form.

require "json"

# What an object was given by _load, marshal_load or _load_data, kept where Marshal.dump does not look.
DUMPS = {}.compare_by_identity

module Keeps
  def holding(dump) = allocate.tap { |object| DUMPS[object] = dump }
end

module Mixin; end
module Other; end
class Thing; end
class Étoile; end
class List < Array; end
class Table < Hash; end
class Text < String; end
class Pattern < Regexp; end
Point = Struct.new(:x, :y)

class Dumped
  extend Keeps
  def _dump(_depth) = DUMPS[self]
  def self._load(bytes) = holding(bytes)
end

class Marshalled
  extend Keeps
  def marshal_dump = DUMPS[self]
  def marshal_load(dump) = DUMPS[self] = dump
end

# Only a class that is implemented in C can have _dump_data.
class Native < Thread::Mutex
  extend Keeps
  def _dump_data = DUMPS[self]
  def _load_data(dump) = DUMPS[self] = dump
end

def hex(bytes) = bytes.unpack1("H*")

class Description
  def self.of(value) = new.describe(value)

  def initialize
    @ids = {}.compare_by_identity
  end

  def describe(value)
    case value
    when nil, true, false then value
    when Symbol then { symbol: hex(value.to_s), **text(value.to_s) }
    else
      return content(value) if immediate?(value)
      return { ref: @ids[value] } if @ids.key?(value)

      { id: @ids[value] = @ids.size, **content(value) }
    end
  end

  private

  # Computing such a number again gives the same object.
  def immediate?(value)
    case value
    when Integer then value.equal?(Integer(value.to_s))
    when Float then value.equal?([value].pack("G").unpack1("G"))
    end
  end

  def content(value)
    case value
    when Integer then { integer: value.to_s }
    when Float then { float: value.nan? ? "nan" : hex([value].pack("G")) }
    when Class then { class: value.name }
    when Module then { module: value.name }
    when Time then { time: time(value) }
    when Dumped then { "user-defined": "Dumped", dump: hex(DUMPS[value]), **text(DUMPS[value]), **ivars(DUMPS[value]) }
    when Marshalled, Rational, Complex, Gem::Version
      { "user-marshal": value.class.name, dump: describe(value.send(:marshal_dump)) }
    when Range then { object: "Range", ivars: fields(excl: value.exclude_end?, begin: value.begin, end: value.end) }
    else { **growable(value), **ivars(value), **modules(value) }
    end
  end

  def growable(value)
    case value
    when String then { string: hex(value), **text(value), **subclass(value, String) }
    when Regexp
      { regexp: hex(value.source), options: value.options, encoding: encoding(value), **subclass(value, Regexp) }
    when Array then { array: value.map { |item| describe(item) }, **subclass(value, Array) }
    when Hash then { hash: value.map { |pair| pair.map { |part| describe(part) } }, **hash_options(value) }
    when Struct then { struct: value.class.name, members: fields(value.to_h) }
    when Native then { data: "Native", dump: describe(DUMPS[value]) }
    else { object: value.class.name }
    end
  end

  def encoding(value) = value.encoding == Encoding::BINARY ? "ASCII-8BIT" : value.encoding.name

  def text(string)
    known = string.encoding == Encoding::BINARY ? String.new(string, encoding: "UTF-8") : string
    { encoding: encoding(string), text: (known.encode("UTF-8") if known.valid_encoding?) }.compact
  rescue EncodingError
    { encoding: encoding(string) }
  end

  def time(value)
    offset = value.utc? ? "Z" : value.strftime(value.utc_offset % 60 == 0 ? "%:z" : "%::z")
    text = value.strftime("%Y-%m-%dT%H:%M:%S.%N").sub(/\.?0*\z/, "") + offset
    { seconds: value.to_i, nanoseconds: value.nsec, offset: (value.utc_offset unless value.utc?), text: text }
  end

  def hash_options(hash)
    { default: describe(hash.default), compare_by_identity: (true if hash.compare_by_identity?),
      ruby2_keywords: (true if Hash.ruby2_keywords_hash?(hash)) }.compact.merge(subclass(hash, Hash))
  end

  def fields(pairs) = pairs.map { |name, value| [name.to_s, describe(value)] }

  def subclass(value, base) = value.instance_of?(base) ? {} : { subclass: value.class.name }

  def ivars(value)
    pairs = value.instance_variables.map { |name| [name, value.instance_variable_get(name)] }
    pairs.empty? ? {} : { ivars: fields(pairs) }
  end

  def modules(value)
    names = [Mixin, Other].any? { |mixin| value.is_a?(mixin) } ? value.singleton_class.included_modules : []
    names -= value.class.included_modules
    names.empty? ? {} : { extended: names.map(&:name) }
  end
end
