# Writes Save1.rxdata, a saved game in the manner of RPG Maker XP: several values in a row, with binary strings.
class Game_Actor
  def initialize(name, hp)
    @name = name.b
    @hp = hp
  end
end

class Game_Party
  def initialize(actors)
    @actors = actors
    @gold = 120
    @items = { 1 => 3 }
  end
end

File.open(File.join(__dir__, "Save1.rxdata"), "wb") do |file|
  Marshal.dump(51_234, file)
  Marshal.dump(Game_Party.new([Game_Actor.new("Aluxes", 741), Game_Actor.new("Basil", 695)]), file)
end
