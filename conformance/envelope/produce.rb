# Has the real ActiveSupport, Rack and RubyGems write the files in data/. README.md says how to run it.
# A file's name is a remark, and then its wrappers, the innermost first.

require "logger"
require "active_support"
require "active_support/cache"
require "active_support/message_encryptor"
require "active_support/message_verifier"
require "fileutils"
require "rack"
require "rack/mock"
require "rack/session/cookie"
require "rubygems/package"
require "tmpdir"

DATA_FOLDER = File.expand_path("data", __dir__)
VALUE = { "session_id" => "5f1c", "user_id" => 42, "flash" => "Saved??? >>> " * 4 }.freeze
RAILS = "rails-#{ActiveSupport::VERSION::MAJOR}.#{ActiveSupport::VERSION::MINOR}"
SECRET = "s" * 64

def save(name, bytes)
  path = File.join(DATA_FOLDER, name)
  FileUtils.mkdir_p(File.dirname(path))
  File.binwrite(path, bytes)
end

# The file that a cache keeps for a value.
def cached(value, **options)
  Dir.mktmpdir do |folder|
    ActiveSupport::Cache::FileStore.new(folder).write("key", value, compress_threshold: 1, **options)
    File.binread(Dir["#{folder}/*/*/key"].fetch(0))
  end
end

# The header with which Rack sets a session.
def rack_cookie(**options)
  application = lambda do |environment|
    environment["rack.session"].update(VALUE)
    [200, {}, []]
  end
  Array(Rack::MockRequest.new(Rack::Session::Cookie.new(application, **options)).get("/")["set-cookie"]).fetch(0)
end

def value_of(cookie) = cookie[/=(.*?);/, 1]

verifier = ActiveSupport::MessageVerifier.new(SECRET, serializer: Marshal)
save "wrapped/ruby/bare", Marshal.dump(VALUE)
save "wrapped/ruby/#{RAILS},base64,signature", verifier.generate(VALUE)
save "wrapped/ruby/#{RAILS},rails-message,base64,signature,url",
     Rack::Utils.escape(verifier.generate(VALUE, purpose: "cookie.session", expires_at: Time.utc(2100)))
%w[aes-256-gcm aes-256-cbc].each do |cipher|
  encryptor = ActiveSupport::MessageEncryptor.new(SECRET[0, 32], cipher: cipher, serializer: Marshal)
  save "encrypted/#{RAILS}-#{cipher}", Rack::Utils.escape(encryptor.encrypt_and_sign(VALUE))
end

if ActiveSupport::VERSION::MAJOR < 7
  save "special/rails-6.1", cached(VALUE, compress: false)
  save "special/rails-6.1-compressed", cached(VALUE)
  save "special/rack-2-header", rack_cookie(secret: SECRET)
  save "special/rack-2-value", value_of(rack_cookie(secret: SECRET))

  save "wrapped/ruby/rubygems,gzip", Gem::Util.gzip(Marshal.dump(VALUE))
  save "wrapped/ruby/rubygems,zlib", Gem.deflate(Marshal.dump(VALUE))
  specification = Gem::Specification.new("greet", "1.0") do |gem|
    gem.summary = "Greets"
    gem.authors = ["marshalry"]
    gem.files = ["value.dump"]
  end
  save "special/greet.gemspec.rz", Gem.deflate(Marshal.dump(specification))
  Dir.mktmpdir do |folder|
    Dir.chdir(folder) do
      File.binwrite("value.dump", Marshal.dump(VALUE))
      save "special/greet.gem", File.binread(Gem::Package.build(specification, true))
    end
  end
else
  url_safe = ActiveSupport::MessageVerifier.new(SECRET, serializer: Marshal, url_safe: true, digest: "SHA256")
  save "wrapped/ruby/#{RAILS},base64url,signature", url_safe.generate(VALUE)
  save "encrypted/rack-3", value_of(rack_cookie(secrets: SECRET))
  ActiveSupport::Cache.format_version = 7.0
  save "special/rails-7.0", cached(VALUE, compress: false)
  save "special/rails-7.0-compressed", cached(VALUE)
  ActiveSupport::Cache.format_version = 7.1
  save "wrapped/ruby/#{RAILS},rails-7.1", cached(VALUE, compress: false)
  save "wrapped/ruby/#{RAILS},zlib,rails-7.1", cached(VALUE, version: "v2", expires_at: Time.utc(2100))
  { "utf-8" => "é" * 40, "binary" => "\xff".b * 40, "ascii" => ("a" * 40).encode("US-ASCII") }.each do |name, string|
    save "wrapped/#{name}/bare", Marshal.dump(string)
    save "wrapped/#{name}/#{RAILS},rails-7.1", cached(string, compress: false)
    save "wrapped/#{name}/#{RAILS},zlib,rails-7.1", cached(string)
  end
end
