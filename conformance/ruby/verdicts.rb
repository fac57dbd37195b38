# frozen_string_literal: true

# For each line of hex on standard input, prints what Marshal.load makes of it: {"value": ...} or {"error": ...}.
# A value that describe.rb has no description for is {}.

require_relative "describe"

$VERBOSE = nil
# Marshal.load allocates whatever a count claims.
Process.setrlimit(:AS, 1 << 30)

def described(value)
  JSON.generate({ value: Description.of(value) })
rescue StandardError, SystemStackError
  "{}"
end

$stdin.each_line(chomp: true) do |line|
  DUMPS.clear
  puts described(Marshal.load([line].pack("H*")))
rescue StandardError, NoMemoryError, SystemStackError => e
  puts JSON.generate({ error: "#{e.class}: #{e.message.b[0, 200].inspect}" })
end
