# frozen_string_literal: true

# Prints random values as vectors: ruby conformance/ruby/random.rb SEED COUNT

require_relative "describe"

class Generator
  ENCODINGS = %w[UTF-8 UTF-8 US-ASCII BINARY Shift_JIS EUC-JP Windows-1251 UTF-16LE].freeze
  LETTERS = %w[a b E K _ 0 я Ж].freeze

  def initialize(seed)
    @random = Random.new(seed)
  end

  def root
    @objects = []
    DUMPS.clear
    chance(5) ? Array.new(20) { float } : value(4)
  end

  private

  def below(limit) = @random.rand(limit)
  def chance(one_in) = below(one_in).zero?
  def pick(choices) = choices.sample(random: @random)
  def sign = pick([1, -1])
  def several(&block) = Array.new(below(5), &block)

  def integer = sign * (chance(2) ? 2**below(130) + below(5) - 2 : below(2**below(70) + 1))

  def float
    case below(6)
    when 0 then @random.bytes(8).unpack1("G").then { |number| number.nan? ? Float::NAN : number }
    when 1 then sign * "#{below(10**(1 + below(17)))}e#{below(620) - 330}".to_f
    when 2 then sign * Math.ldexp(1 + below(64), below(2090) - 1074)
    when 3 then sign * below(10**below(18) + 1).fdiv(10**below(8))
    when 4 then Math.ldexp(below(2**53), below(60) - 30)
    else pick([0.0, -0.0, 1.5, 1e300, Float::INFINITY])
    end
  end

  def text
    letters = Array.new(chance(30) ? below(300) : below(4)) { pick(LETTERS) }.join
    encoding = pick(ENCODINGS)
    encoding == "BINARY" ? letters.b : letters.encode(encoding, undef: :replace)
  end

  def key = pick([-> { integer }, -> { text }, -> { text.to_sym }, -> { [integer] }, -> { Thing.new }]).call

  def time
    Time.at(sign * below(2**below(50) + 1), below(10**9).floor(-below(10)), :nsec, in: pick(["UTC", sign * below(86_400)]))
  end

  def scalar
    # The builder orders the instance variables of a time as Ruby 4.0 does.
    return time if RUBY_VERSION >= "4" && chance(6)

    pick([-> { pick([nil, true, false]) }, -> { integer }, -> { float }, -> { text }, -> { text.to_sym },
          -> { pick([String, Thing, Mixin, Étoile]) }]).call
  end

  def value(depth)
    return pick(@objects) if chance(6) && !@objects.empty?
    return scalar if depth.zero? || chance(3)

    child = -> { value(depth - 1) }
    return dumping(child) if chance(6)

    object = growable
    @objects << object
    fill(object, child)
    %i[@a @b @é].each { |name| object.instance_variable_set(name, child.call) if chance(object.is_a?(Thing) ? 2 : 10) }
    [Mixin, Other].each { |mixin| object.extend(mixin) if chance(12) }
    object
  end

  def growable
    pick([-> { [] }, -> { List.new }, -> { {} }, -> { Table.new }, -> { Hash.ruby2_keywords_hash({}) }, -> { Thing.new },
          -> { Étoile.new }, -> { Point.new }, -> { text }, -> { Text.new(text) }, -> { Native.allocate },
          -> { pick([Regexp, Pattern]).new(pick(LETTERS).encode(pick(%w[UTF-8 EUC-JP])), below(8)) }]).call
  end

  def fill(object, child)
    case object
    when Array then several { object << child.call }
    when Point then object.x, object.y = child.call, child.call
    when Native then dump(object, child.call)
    when Hash
      object.compare_by_identity if chance(8)
      several { object[key] = child.call }
      object.default = child.call if chance(4)
    end
  end

  # Ruby refuses a dump of the class that made it.
  def dump(object, value) = DUMPS[object] = value.is_a?(object.class) ? [value] : value

  def dumping(child)
    if chance(2)
      @objects << (object = Marshalled.allocate)
      dump(object, child.call)
    else
      @objects << (object = Dumped.holding(text))
      DUMPS[object].instance_variable_set(:@a, scalar) if chance(2)
    end
    object
  end
end

# Ruby dumps a regexp that is among its own instance variables, but cannot load it.
def load_error(bytes)
  Marshal.load(bytes)
  nil
rescue StandardError => e
  e.message.b
end

$VERBOSE = nil
generator = Generator.new(Integer(ARGV.fetch(0)))
Integer(ARGV.fetch(1)).times do |number|
  value = generator.root
  bytes = Marshal.dump(value)
  error = load_error(bytes)
  bad_link = ("bad link" if error&.include?("bad link"))
  # Another error, as that of Ruby 3.1 for the name Étoile, could hide a bad link that comes after it.
  redo if error && !bad_link && bytes.include?("I/")
  puts JSON.generate({ name: number.to_s, bytes: hex(bytes), value: Description.of(value), error: bad_link })
end
