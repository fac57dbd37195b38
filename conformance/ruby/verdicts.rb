# frozen_string_literal: true

# For each line of hex on standard input, prints "ok" if Marshal.load takes it, else the error.

require_relative "describe"

$VERBOSE = nil
# Marshal.load allocates whatever a count claims.
Process.setrlimit(:AS, 1 << 30)
$stdin.each_line(chomp: true) do |line|
  DUMPS.clear
  Marshal.load([line].pack("H*"))
  puts "ok"
rescue StandardError, NoMemoryError, SystemStackError => e
  puts "#{e.class}: #{e.message.b[0, 200].inspect}"
end
