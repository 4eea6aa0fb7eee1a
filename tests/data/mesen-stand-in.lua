-- A stand-in for the Mesen calls that assets/mesen2.lua makes, for running that script under plain Lua.
--
-- It is run in a folder that holds state.mss, a save state of the real Mesen, and body.bin, that state's unpacked
-- records. Memory and registers come from the state. There is no CPU and no picture: `frame` runs the H-blank DMA and
-- calls the script's callbacks in Mesen's order, and a test plays the game's part with `gameWrite`.

local function readFile(name) return assert(io.open(name, "rb")):read("a") end

local state, memories, body, position = {}, {}, readFile "body.bin", 1
while position <= #body do
  local key, value
  key, value, position = string.unpack("<zs4", body, position)
  if #value > 8 then memories[key] = value elseif #value > 0 then state[key] = string.unpack("<I" .. #value, value) end
end
local isGba = memories.extWorkRam ~= nil
state.consoleType, state.region = isGba and "Gba" or "Snes", "Ntsc"
for key, value in pairs(state) do
  -- The real getState gives flags as booleans, and leaves some registers out.
  if key:find "forcedBlank$" or key:find "dmaActive$" or key:find "OamPriority$" or key:find "hdmaPending$" then
    state[key] = value == 1
  elseif key:find "maskLogic" or key:find "colorMathClipMode" or key:find "colorMathPreventMode" then
    state[key] = nil
  end
end

local MEMORIES = { snesVideoRam = "ppu.vram", snesCgRam = "ppu.cgram", snesSpriteRam = "ppu.oamRam",
  gbaPaletteRam = "paletteRam", gbaVideoRam = "videoRam", gbaSpriteRam = "spriteRam" }
local AREAS = isGba and { [0x02] = "extWorkRam", [0x03] = "intWorkRam", [0x05] = "paletteRam" }
local PATTERNS = { [0] = { 0 }, { 0, 1 }, { 0, 0 }, { 0, 0, 1, 1 }, { 0, 1, 2, 3 }, { 0, 1, 0, 1 }, { 0, 0 },
  { 0, 0, 1, 1 } }

-- The globals that tests use. `bus` has every byte that has been written, and `sent` each channel's rows in hex.
bus, sent, log, heldKey = {}, {}, {}, nil

for number = 0, isGba and -1 or 7 do
  local function get(key) return state[("dmaController.channel[%d].%s"):format(number, key)] end
  local registers = string.pack("<BBI2BI2BI2B", get "transferMode" | get "hdmaIndirectAddressing" << 6, get "destAddress",
    get "srcAddress", get "srcBank", get "transferSize", get "hdmaBank", get "hdmaTableAddress", 0)
  for offset = 0, 10 do bus[0x4300 + 16 * number + offset] = registers:byte(offset + 1) end
end
bus[0x420C] = state["dmaController.hdmaChannels"]

local function read(address, kind)
  if MEMORIES[kind] then return memories[MEMORIES[kind]]:byte(address + 1) end
  if bus[address] then return bus[address] end
  if isGba then return memories[AREAS[address >> 24]]:byte((address & 0xFFFFFF) + 1) end
  return address >> 17 == 0x3F and memories["memoryManager.workRam"]:byte((address & 0x1FFFF) + 1) or 0
end
local function read16(address, kind) return read(address, kind) | read(address + 1, kind) << 8 end
local function write(address, value)
  bus[address] = value
  if address == 0x420C then state["dmaController.hdmaChannels"] = value end
end

local events, callbacks = {}, {}
local names = setmetatable({}, { __index = function(_, name) return name end })
local function nothing() end
emu = {
  memType = names, callbackType = names, eventType = names, cpuType = names,
  displayMessage = nothing, setState = nothing, write16 = nothing,
  log = function(text) log[#log + 1] = text end,
  isKeyPressed = function(key) return key == heldKey end,
  getState = function() return state end,
  createSavestate = function() return readFile "state.mss" end,
  getMemorySize = function(kind) return #memories[MEMORIES[kind]] end,
  read = read, read16 = read16, write = write,
  read32 = function(address, kind) return read16(address, kind) | read16(address + 2, kind) << 16 end,
  addEventCallback = function(callback, event) events[event] = callback end,
  addMemoryCallback = function(callback, kind, first, last)
    callbacks[#callbacks + 1] = { run = callback, kind = kind, first = first, last = last }
    return #callbacks
  end,
  removeMemoryCallback = function(number) callbacks[number].kind = "removed" end,
}

-- A callback's result replaces the value that is read or written.
local function access(kind, address, value)
  for _, callback in ipairs(callbacks) do
    if callback.kind == kind and address >= callback.first and address <= callback.last then
      value = callback.run(address, value) or value
    end
  end
  return value
end

function gameWrite(address, value) write(address, access("write", address, value)) end

-- Reads the byte that a channel's pointer and bank registers address, and advances the pointer.
local function fetch(pointer, bank)
  local address = read16(pointer)
  local value = access("read", bus[bank] << 16 | address, read(bus[bank] << 16 | address))
  bus[pointer], bus[pointer + 1] = address + 1 & 0xFF, address + 1 >> 8 & 0xFF
  return value
end

-- Returns a function that runs one line of an SNES channel.
local function snesChannel(number)
  local base, rows, linesLeft, header = 0x4300 + 16 * number, {}, 0, nil
  local isIndirect = bus[base] & 0x40 ~= 0
  bus[base + 8], bus[base + 9], sent[number] = bus[base + 2], bus[base + 3], rows
  return function()
    if bus[0x420C] >> number & 1 == 0 then return end
    local isNewEntry, row = linesLeft == 0 and header ~= 0, rows[#rows]
    if isNewEntry then
      header = fetch(base + 8, base + 4)
      linesLeft = (header - 1 & 0x7F) + 1
      if isIndirect then bus[base + 5], bus[base + 6] = fetch(base + 8, base + 4), fetch(base + 8, base + 4) end
    end
    if header > 0x80 or header > 0 and isNewEntry then
      row = ""
      for _, offset in ipairs(PATTERNS[bus[base] & 7]) do
        local value = isIndirect and fetch(base + 5, base + 7) or fetch(base + 8, base + 4)
        row = row .. ("%02X"):format(access("write", 0x2100 + bus[base + 1] + offset, value))
      end
    end
    rows[#rows + 1], linesLeft = row, linesLeft - 1
  end
end

-- Returns a function that runs one line of a GBA channel whose source advances and whose destination reloads.
local function gbaChannel(number)
  local function get(key) return state[("dmaController.ch[%d].%s"):format(number, key)] end
  local source, width = get "source", get "control" & 0x400 ~= 0 and 4 or 2
  return function()
    for unit = 0, get "control" & 0xB000 == 0xA000 and get "length" - 1 or -1 do
      access("write", get "destination" + unit * width, access("read", source, 0))
      source = source + width
    end
  end
end

-- Runs a frame. `onLine` may have a function for a line, which runs in the middle of that line as the game's code.
function frame(onLine)
  sent = {}
  events.startFrame()
  local channels = {}
  for number = 0, isGba and 3 or 7 do
    if isGba or bus[0x420C] >> number & 1 == 1 then table.insert(channels, (isGba and gbaChannel or snesChannel)(number)) end
  end
  for line = 0, isGba and 159 or 223 do
    state["ppu.scanline"], state["memoryManager.hClock"], state["ppu.cycle"] = line, 600, 600
    state["dmaController.needToProcess"] = false
    if line == 0 then access("exec", 0x8000, 0) end
    if onLine and onLine[line] then onLine[line]() end
    state["memoryManager.hClock"], state["dmaController.needToProcess"] = 1110, true
    for _, runLine in ipairs(channels) do runLine() end
  end
  events.endFrame()
end

function frames(count) for _ = 1, count do frame() end end
