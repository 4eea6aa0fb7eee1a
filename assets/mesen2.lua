-- HDMA Lab's live link and captures. With the game running in Mesen2 or MesenCE, open this file in Debug > Script Window.
-- There, tick Script > Settings > Script Window > Restrictions > Allow access to I/O and OS functions.
-- Run the script. The game then shows the effect that HDMA Lab links, and the key below sends a frame to HDMA Lab.

local FOLDER = "@FOLDER@"
local CAPTURE_KEY = "@CAPTURE_KEY@" -- Any key's name, as Mesen's shortcut settings show it

local function say(text)
  emu.displayMessage("HDMA Lab", text)
  emu.log(text)
end

if not io or not os then
  return say("Tick 'Allow access to I/O and OS functions' in the script settings, then run the script again.")
end
local CONSOLE = emu.getState().consoleType
if CONSOLE ~= "Snes" and CONSOLE ~= "Gba" then return say("This script is for SNES and GBA games.") end

-- Returns nil if the file cannot be read.
local function readLinkFile()
  local file = io.open(FOLDER .. "/link.txt", "rb")
  if not file then return nil end
  local text = file:read("a")
  file:close()
  return text
end

-- The app creates the link file when it saves this script. Several tries allow for the app replacing the file just now.
if not (readLinkFile() or readLinkFile() or readLinkFile()) then
  say("HDMA Lab's folder cannot be read: " .. FOLDER .. ". Save the script again from HDMA Lab on this computer.")
end

local MEMORY, READ, WRITE, EXEC = emu.memType, emu.callbackType.read, emu.callbackType.write, emu.callbackType.exec
local INIDISP, CGADD, CGDATA, COLDATA, MDMAEN, HDMAEN = 0x2100, 0x2121, 0x2122, 0x2132, 0x420B, 0x420C
-- For each transfer mode, the register that each byte of a unit goes to.
local PATTERNS = { [0] = { 0 }, { 0, 1 }, { 0, 0 }, { 0, 0, 1, 1 }, { 0, 1, 2, 3 }, { 0, 1, 0, 1 }, { 0, 0 },
  { 0, 0, 1, 1 } }

local function peek(address) return emu.read(address, MEMORY.snesDebug) end
local function store(address, value) emu.write(address, value, MEMORY.snesMemory) end
local function has(mask, bit) return mask >> bit & 1 == 1 end
local function signed(value, bits) return value - (value >> bits - 1 << bits) end
local function channelBase(number) return 0x4300 + 16 * number end
local function isScroll(address) return address >= 0x210D and address <= 0x2114 end
local function isWriteTwice(address) return isScroll(address) or address >= 0x211B and address <= 0x2120 end

-- The PPU's registers, apart from the ports to VRAM and OAM.
local function isVideo(address)
  return address == INIDISP or address == 0x2101 or address >= 0x2105 and address <= 0x2114
    or address >= 0x211A and address <= 0x2133
end

local function readPalette()
  local colours = {}
  for index = 0, 255 do colours[index] = emu.read16(2 * index, MEMORY.snesCgRam) end
  return colours
end

---------------------------------------------------------------------------------------------------- The game's values

-- Unpacks the zlib stream that starts at `at`.
local function inflate(packed, at)
  local position, out, size = 8 * (at + 1), {}, 0
  local function bits(count)
    local value = string.unpack("<I3", packed, (position >> 3) + 1) >> (position & 7) & (1 << count) - 1
    position = position + count
    return value
  end
  -- Returns a function that reads one symbol. Each code is stored with a leading 1, which keeps the lengths apart.
  local function huffman(lengths, first, count)
    local symbols, code = {}, 0
    for length = 1, 15 do
      for symbol = 0, count - 1 do
        if lengths[first + symbol] == length then symbols[1 << length | code], code = symbol, code + 1 end
      end
      code = code << 1
    end
    return function()
      local key, ahead = 1, bits(15)
      for length = 1, 15 do
        key, ahead = key << 1 | ahead & 1, ahead >> 1
        if symbols[key] then position = position - 15 + length; return symbols[key] end
      end
      error("the save state is damaged")
    end
  end
  local function codes(isFixed)
    local lengths, literals, distances = {}, 288, 30
    if isFixed then
      for n = 0, 317 do lengths[n + 1] = n < 144 and 8 or n < 256 and 9 or n < 280 and 7 or n < 288 and 8 or 5 end
    else
      literals, distances = bits(5) + 257, bits(5) + 1
      local order, short = { 16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15 }, {}
      for index = 1, bits(4) + 4 do short[order[index]] = bits(3) end
      local nextLength = huffman(short, 0, 19)
      while #lengths < literals + distances do
        local n = nextLength()
        local times = n < 16 and 1 or n == 16 and 3 + bits(2) or n == 17 and 3 + bits(3) or 11 + bits(7)
        for _ = 1, times do lengths[#lengths + 1] = n < 16 and n or n == 16 and lengths[#lengths] or 0 end
      end
    end
    return huffman(lengths, 1, literals), huffman(lengths, 1 + literals, distances)
  end
  -- Lengths and distances come in groups of 2^group symbols, each group with one more extra bit.
  local function span(symbol, group)
    local extra = (symbol >> group) - 1
    return extra < 1 and symbol or (1 << group | symbol & (1 << group) - 1) << extra | bits(extra)
  end
  repeat
    local isLast, kind = bits(1) == 1, bits(2)
    if kind == 0 then
      position = position + 7 & ~7
      local count = bits(16)
      bits(16)
      for _ = 1, count do size = size + 1; out[size] = string.char(bits(8)) end
    else
      local literal, distance = codes(kind == 1)
      for symbol in literal do
        if symbol == 256 then break end
        if symbol < 256 then
          size = size + 1; out[size] = string.char(symbol)
        else
          local count = symbol == 285 and 258 or 3 + span(symbol - 257, 2)
          local back = 1 + span(distance(), 1)
          for index = size + 1, size + count do out[index] = out[index - back] end
          size = size + count
        end
      end
    end
  until isLast
  return table.concat(out)
end

-- emu.getState leaves out $212A, $212B and half of $2130. They are taken from a save state once, then followed.
local hidden, hiddenHook

local function learnHidden()
  if hidden then return end
  hidden = { [0x212A] = 0, [0x212B] = 0, [0x2130] = 0 }
  local file = emu.createSavestate()
  local _, _, at = string.unpack("<s4s4", file, 32) -- Past the picture and the ROM's name
  local body = file:byte(at) == 1 and inflate(file .. "\0\0\0", at + 9) or file
  local function value(key) return body:byte(select(2, body:find("ppu." .. key .. "\0", 1, true)) + 5) end
  for layer = 0, 5 do
    local address = 0x212A + layer // 4
    hidden[address] = hidden[address] | value("maskLogic[" .. layer .. "]") << layer % 4 * 2
  end
  hidden[0x2130] = value("colorMathClipMode") << 6 | value("colorMathPreventMode") << 4
end

-- Mesen makes a save state only in an exec callback, so the first call installs one and returns false.
local function knowsHidden()
  if not hidden and not hiddenHook then
    hiddenHook = emu.addMemoryCallback(learnHidden, EXEC, 0, 0xFFFFFF)
  elseif hidden and hiddenHook then
    emu.removeMemoryCallback(hiddenHook, EXEC, 0, 0xFFFFFF)
    hiddenHook = nil
  end
  return hidden ~= nil
end

-- For each video register, the bytes to store to it in turn to give it the value that it has in `state`.
local function registers(state)
  local function get(key, index)
    local value = state["ppu." .. key:format(index)]
    return value == true and 1 or value or 0
  end
  local function flags(key, count)
    local value = 0
    for index = 0, count - 1 do value = value | get(key, index) << index end
    return value
  end
  local r = {
    [0x2100] = get "screenBrightness" | get "forcedBlank" << 7,
    [0x2101] = get "oamBaseAddress" >> 13 | math.max(0, (get "oamAddressOffset" >> 12) - 1) << 3 | get "oamMode" << 5,
    [0x2105] = get "bgMode" | get "mode1Bg3Priority" << 3 | flags("layers[%d].largeTiles", 4) << 4,
    [0x2106] = get "mosaicEnabled" | math.max(0, get "mosaicSize" - 1) << 4,
    [0x211A] = get "mode7.horizontalMirroring" | get "mode7.verticalMirroring" << 1 | get "mode7.fillWithTile0" << 6
      | get "mode7.largeMap" << 7,
    [0x211F] = get "mode7.centerX", [0x2120] = get "mode7.centerY", [0x2121] = get "cgramAddress",
    [0x2126] = get "window[0].left", [0x2127] = get "window[0].right",
    [0x2128] = get "window[1].left", [0x2129] = get "window[1].right",
    [0x212A] = hidden[0x212A], [0x212B] = hidden[0x212B],
    [0x212C] = get "mainScreenLayers", [0x212D] = get "subScreenLayers",
    [0x212E] = flags("windowMaskMain[%d]", 5), [0x212F] = flags("windowMaskSub[%d]", 5),
    [0x2130] = get "directColorMode" | get "colorMathAddSubscreen" << 1 | hidden[0x2130] & 0xF0,
    [0x2131] = get "colorMathEnabled" | get "colorMathHalveResult" << 6 | get "colorMathSubtractMode" << 7,
    [0x2133] = get "screenInterlace" | get "objInterlace" << 1 | get "overscanMode" << 2 | get "hiResMode" << 3
      | get "extBgEnabled" << 6,
  }
  local function add(address, bits) r[address] = (r[address] or 0) | bits end
  for n = 0, 3 do
    add(0x2107 + n, get("layers[%d].doubleWidth", n) | get("layers[%d].doubleHeight", n) << 1
      | get("layers[%d].tilemapAddress", n) >> 8)
    add(0x210B + n // 2, get("layers[%d].chrAddress", n) >> 12 << n % 2 * 4)
    add(0x210D + 2 * n, get("layers[%d].hscroll", n))
    add(0x210E + 2 * n, get("layers[%d].vscroll", n))
    add(0x211B + n, get("mode7.matrix[%d]", n))
  end
  for n = 0, 5 do
    add(0x2123 + n // 2, (get("window[0].invertedLayers[%d]", n)
      | get("window[0].activeLayers[%d]", n) << 1 | get("window[1].invertedLayers[%d]", n) << 2
      | get("window[1].activeLayers[%d]", n) << 3) << n % 2 * 4)
  end
  for address, wide in pairs { [0x210D] = get "mode7.hscroll", [0x210E] = get "mode7.vscroll" } do
    if get "bgMode" == 7 or wide & 0x3FF == r[address] then r[address] = wide end
  end
  for address, value in pairs(r) do
    r[address] = isWriteTwice(address) and string.pack("<I2", value & 0xFFFF) or string.char(value)
  end
  local colour = get "fixedColor"
  r[COLDATA] = string.char(0x20 | colour & 31, 0x40 | colour >> 5 & 31, 0x80 | colour >> 10 & 31)
  r[CGDATA] = get "cgramAddressLatch" == 1 and string.char(get "cgramWriteBuffer") or ""
  return r
end

-- The PPU keeps 10 bits of a scroll. A fraction of the camera needs all 16 that the game wrote.
local writtenScroll = {}

local function gameScroll(values, address)
  if not isScroll(address) then return 0 end
  local kept, written = string.unpack("<I2", values[address]) & 0x3FF, writtenScroll[address]
  return written and written & 0x3FF == kept and signed(written, 16) or signed(kept, 10)
end

-------------------------------------------------------------------------------------------------------- The live link

-- Channel n reads its entries and its data from empty space in these banks plus n, where callbacks answer.
local ENTRY_BANK, DATA_BANK, EMPTY, EMPTY_END = 0xB8, 0xB0, 0x4400, 0x5FFF
local LATCHES = { "ppu.hvScrollLatchValue", "ppu.hScrollLatchValue", "ppu.mode7.valueLatch" }

local link, linkText, complaint
local frame = 0
local shown -- While the effect is on screen: the game's registers and palette, for restoring them
local borrowed = {} -- The channels that the effect is using, by number
local sender -- The borrowed channel whose byte is on its way to the PPU
local contested = 0 -- Channels that the game has taken back in mid-frame

local function complain(text)
  if text and text ~= complaint then say(text) end
  complaint = text
end

local function parse(text)
  if not (text .. "\n"):find("^link 2%s*\n") then return nil end
  local new, channel = { inputs = {}, sets = {}, eaches = {}, writes = {}, channels = {}, touched = {} }, nil
  local clocks = { frames = 1, dials = {} }
  local function number(word) return math.tointeger(tonumber(word)) or error(word .. " is not a number", 0) end
  local function hex(word) return tonumber(word, 16) or error(word .. " is not a number", 0) end
  local function bytes(word) return (word:gsub("-", ""):gsub("..", function(pair) return string.char(hex(pair)) end)) end
  -- Registers that share a latch disturb each other, so they are put back together.
  local function touch(address)
    if not isVideo(address) then error(("$%04X cannot be restored after each frame, so the link does not write it"):format(address), 0) end
    for other = INIDISP, 0x2133 do
      if other == address or isWriteTwice(address) and isWriteTwice(other) then new.touched[other] = true end
    end
    if address == CGADD or address == CGDATA then new.touched[CGADD], new.touched[CGDATA] = true, true end
    return address
  end
  for line in text:gmatch("[^\r\n]+") do
    local words = {}
    for word in line:gmatch("%S+") do words[#words + 1] = word end
    local name = table.remove(words, 1)
    local function all(convert)
      for index, word in ipairs(words) do words[index] = convert(word) end
      return words
    end
    if name == "input" then
      local input = words[2] and { [words[1]] = hex(words[2]) } or { value = number(words[1]) }
      input.terms = {}
      for at = 2, input.at and #words or 0, 4 do
        table.insert(input.terms, { address = hex(words[at]), mask = hex(words[at + 1]), shift = number(words[at + 2]),
          offset = number(words[at + 3]) })
      end
      table.insert(new.inputs, input)
    elseif name == "clocks" then
      clocks = { frames = math.max(1, number(table.remove(words, 1))) }
      clocks.dials = all(function(word)
        local input, first, steps, shift, wraps = word:match "(.+):(.+):(.+):(.+):(.+)"
        return { input = number(input), first = number(first), steps = number(steps), shift = number(shift),
          wraps = wraps == "1" }
      end)
    elseif name == "set" then
      local address, mask = touch(hex(table.remove(words, 1))), hex(table.remove(words, 1)) & 0xFF
      -- The game turns the screen off to load VRAM, so the effect must not override forced blank.
      new.sets[address] = { mask = address == INIDISP and mask & 0x7F or mask, clocks = clocks, values = all(hex) }
    elseif name == "each" then
      local address = touch(hex(table.remove(words, 1)))
      table.insert(new.eaches, { address = address, clocks = clocks, values = all(bytes) })
    elseif name == "write" then
      table.insert(new.writes,
        { address = touch(hex(words[1])), mask = hex(words[2]), input = number(words[3]), offset = number(words[4]) })
    elseif name == "channel" then
      channel = { mode = hex(words[1]) & 7, port = hex(words[2]), clocks = clocks, tables = {}, order = { 0 },
        arguments = {} }
      for _, offset in ipairs(PATTERNS[channel.mode]) do touch(0x2100 + channel.port + offset) end
      table.insert(new.channels, channel)
    elseif name == "replace" then
      channel.replace = hex(words[1]) & 7
    elseif name == "table" or name == "source" then
      table.insert(channel.tables, words)
    elseif name == "order" then
      channel.order = all(number)
    elseif name == "argument" then
      channel.arguments[words[1]] = number(words[2])
    elseif name == "rows" then
      channel.height = number(table.remove(words, 1))
      channel.cameras = all(number)
    elseif name == "slide" then
      all(number)
      channel.slide = { camera = words[1], ratio = words[2], bias = words[3], spare = words[4] }
    elseif name == "shape" then
      channel.height = number(words[1])
      channel.shape = { mostRadius = number(words[2]), keepsCentre = words[3] == "1" }
    end
  end
  -- A long loop has megabytes of tables, so each is decoded when it is first shown.
  for _, each in ipairs(new.channels) do
    each.decoded = setmetatable({}, { __index = function(decoded, index)
      local words = each.tables[index + 1] or error("a table is missing", 0)
      local source = { bytes = bytes(words[1]), ratios = bytes(words[2] or "") }
      for at = 3, #words do source[words[at]:match "^[^=]+"] = number(words[at]:match "=(.+)") end
      decoded[index] = source
      return source
    end })
  end
  return new
end

local function readLink()
  local text = readLinkFile()
  -- On Windows a read fails while the app replaces the file. The last text stays, so the effect does not flicker.
  if not text or text == linkText then return end
  local wasOn = link ~= nil
  linkText, link = text, nil
  link = parse(text)
  if wasOn ~= (link ~= nil) then say(link and "The link is on." or "The link is off.") end
end

local inputs = {} -- Each input's value on this frame, by its number

local function valueOfTerm(term)
  if not term then return 0 end
  return (((peek(term.address) | peek(term.address + 1) << 8) & term.mask) >> term.shift) + term.offset
end

local function readInputs(values)
  inputs = { [0] = 0 }
  for number, input in ipairs(link.inputs) do
    inputs[number] = input.value or input.at
      and signed(valueOfTerm(input.terms[1]) - valueOfTerm(input.terms[2]) & 0xFFFF, 16)
      or gameScroll(values, input.scroll)
  end
end

local function clamp(value, most) return math.max(0, math.min(most, value)) end

-- The item of `list` that the frame and the inputs choose.
local function forStep(clocks, list)
  local step = 0
  for _, dial in ipairs(clocks.dials) do
    local own = (inputs[dial.input] - dial.first) // (1 << dial.shift)
    step = step * dial.steps + (dial.wraps and own % dial.steps or clamp(own, dial.steps - 1))
  end
  return list[(step * clocks.frames + frame % clocks.frames) % #list + 1]
end

-- A screen of a channel's rows, with the game's scroll added.
local function scrolledRows(channel, source, argument)
  local unit, slide, cameras = #PATTERNS[channel.mode], channel.slide, channel.cameras
  local first = slide and clamp(inputs[slide.camera] * slide.ratio // 16 + slide.bias - argument "level", slide.spare) or 0
  if #cameras == 0 then return source.bytes:sub(first * unit + 1, (first + channel.height) * unit) end
  local sums = {}
  for cell = first * #cameras, (first + channel.height) * #cameras - 1 do
    local added = inputs[cameras[cell % #cameras + 1]] * source.ratios:byte(cell + 1) // 16
    sums[#sums + 1] = string.pack("<I2", string.unpack("<I2", source.bytes, 2 * cell + 1) + added & 0xFFFF)
  end
  return table.concat(sums)
end

-- Returns a window's left and right edge for each row.
local function shapeRows(channel, source, argument)
  local x, y, halves, rows = argument "x", argument "y", {}, {}
  if channel.shape.keepsCentre then x, y = clamp(x, 255), clamp(y, channel.height) end
  for row = 1, #source.bytes do halves[row - 1] = source.bytes:byte(row) + 1 end
  local radius = clamp(argument "radius", channel.shape.mostRadius)
  local half = radius
  for row = 0, radius - 1 do
    while half * (half - 1) + row * (row + 1) >= radius * radius do half = half - 1 end
    halves[row] = half
  end
  for row = 0, channel.height - 1 do
    half = halves[row < y and y - 1 - row or row - y] or 0
    local left, right = clamp(x - half, 256), clamp(x + half, 256)
    rows[row + 1] = left < right and string.char(left, right - 1) or "\255\0"
  end
  return table.concat(rows)
end

-- This frame's table, as indirect entries and their data. HDMA reads ahead in a table but never in indirect data,
-- so this form tells exactly which writes are the effect's.
local function indirectTable(channel)
  local source, unit, entries = channel.decoded[forStep(channel.clocks, channel.order)], #PATTERNS[channel.mode], {}
  local function entry(header, offset) entries[#entries + 1] = string.pack("<BI2", header, EMPTY + offset) end
  local function argument(name) return inputs[channel.arguments[name]] or source[name] or 0 end
  local data = source.bytes
  if channel.height then
    data = (channel.shape and shapeRows or scrolledRows)(channel, source, argument)
    for row = 0, channel.height - 1, 127 do entry(0x80 | math.min(127, channel.height - row), row * unit) end
  else
    local at = 1
    while at <= #data and data:byte(at) ~= 0 do
      local header = data:byte(at)
      entry(header, at)
      at = at + 1 + unit * (header > 0x80 and header - 0x80 or 1)
    end
  end
  return table.concat(entries), data
end

-- Picks free channels from 7 down, since games do their general DMA on the lowest. With `inOrder`, new channels also
-- keep their order relative to the channels that replace the game's.
local function chooseNumbers(taken, inOrder)
  for _, channel in ipairs(link.channels) do taken = taken | (channel.replace and 1 << channel.replace or 0) end
  local numbers, ceiling = {}, 8
  for index = #link.channels, 1, -1 do
    local number = link.channels[index].replace
    if not number then
      repeat ceiling = ceiling - 1 until ceiling < 0 or not has(taken, ceiling)
      if ceiling < 0 then return nil end
    elseif inOrder then
      ceiling = math.min(ceiling, number)
    end
    numbers[index] = number or ceiling
  end
  return numbers
end

local function storeEnabled()
  local mask = shown.enabled
  for number in pairs(borrowed) do mask = mask | 1 << number end
  store(HDMAEN, mask)
  return mask
end

local function giveBack(number)
  for offset, value in pairs(borrowed[number].saved) do store(channelBase(number) + offset, value) end
  borrowed[number] = nil
end

local function withSet(address, value)
  local set = link.sets[address]
  return set and value & ~set.mask | forStep(set.clocks, set.values) & set.mask
end

local function show()
  local state = emu.getState()
  local values, enabled, running = registers(state), state["dmaController.hdmaChannels"], 0
  for number = 0, 7 do
    if state["dmaController.channel[" .. number .. "].dmaActive"] then running = running | 1 << number end
    -- A save state from a linked frame has our channels in it.
    if emu.read32(channelBase(number) + 1, MEMORY.snesDebug) >> 8 == (ENTRY_BANK + number) << 16 | EMPTY then
      enabled = enabled & ~(1 << number)
    end
  end
  local taken = enabled | running
  local numbers = chooseNumbers(taken | contested, true) or chooseNumbers(taken, true) or chooseNumbers(taken)
  if not numbers then return complain("The game leaves too few HDMA channels free for this effect.") end
  shown = { state = state, values = values, enabled = enabled, isBlank = state["ppu.forcedBlank"], gameWrites = {} }
  shown.palette = link.touched[CGDATA] and readPalette()
  readInputs(values)
  for address in pairs(link.sets) do store(address, withSet(address, values[address]:byte() or 0)) end
  for _, each in ipairs(link.eaches) do
    for _, value in ipairs { forStep(each.clocks, each.values):byte(1, -1) } do store(each.address, value) end
  end
  for _, write in ipairs(link.writes) do
    local value = (inputs[write.input] & write.mask) + write.offset
    store(write.address, value & 0xFF)
    store(write.address, value >> 8 & 0xFF)
  end
  for index, channel in ipairs(link.channels) do
    local number = numbers[index]
    if not has(running, number) and not borrowed[number] then
      local base, saved, entries, data = channelBase(number), {}, indirectTable(channel)
      for offset = 0, 10 do saved[offset] = peek(base + offset) end
      borrowed[number] = { saved = saved, entries = entries, data = data, replaces = channel.replace }
      local setup = { 0x40 | channel.mode, channel.port, EMPTY & 0xFF, EMPTY >> 8, ENTRY_BANK + number }
      for offset, value in ipairs(setup) do store(base + offset - 1, value) end
      store(base + 7, DATA_BANK + number)
    end
  end
  storeEnabled()
  complain(nil)
end

-- Takes the effect out: restores the registers to the start of the frame, then replays the game's writes since.
local function hide()
  if not shown then return end
  for number in pairs(borrowed) do giveBack(number) end
  storeEnabled()
  for index, colour in pairs(shown.palette or {}) do
    if emu.read16(2 * index, MEMORY.snesCgRam) ~= colour then emu.write16(2 * index, colour, MEMORY.snesCgRam) end
  end
  for address = INIDISP, 0x2133 do
    if link.touched[address] then
      for _, value in ipairs { shown.values[address]:byte(1, -1) } do store(address, value) end
    end
  end
  if link.touched[0x210D] then
    local latches = {}
    for _, key in ipairs(LATCHES) do latches[key] = shown.state[key] end
    emu.setState(latches)
  end
  for _, write in ipairs(shown.gameWrites) do store(write >> 8, write & 0xFF) end
  shown, sender = nil, nil
end

-- Handles a write by the game while the effect is shown. Returns the value to store in its place, if any.
local function steer(address, value)
  if link.touched[address] then
    table.insert(shown.gameWrites, address << 8 | value)
    if address == INIDISP then shown.isBlank = value >= 0x80 end
    return withSet(address, value)
  elseif address == MDMAEN or address == HDMAEN then
    for number, channel in pairs(borrowed) do
      if has(value, number) and (address == MDMAEN or not channel.replaces) then
        giveBack(number)
        contested = contested | 1 << number
      end
    end
    if address == HDMAEN then shown.enabled = value end
    local mask = storeEnabled()
    return address == HDMAEN and mask or nil
  elseif address >= 0x4300 and address & 15 <= 10 and borrowed[address >> 4 & 7] then
    borrowed[address >> 4 & 7].saved[address & 15] = value
    return peek(address)
  end
end

local function serveEntry(address)
  local channel = borrowed[address >> 16 & 7]
  return channel and (channel.entries:byte((address & 0xFFFF) - EMPTY + 1) or 0)
end

local function serveData(address)
  sender = borrowed[address >> 16 & 7]
  return sender and (sender.data:byte((address & 0xFFFF) - EMPTY + 1) or 0)
end

------------------------------------------------------------------------------------------------------------- Captures

-- The app recognises a capture by this first line.
local CAPTURE_MARK = "# Captured in Mesen2"
-- The most bytes that a DMA can send between a line's HDMA and the next line's first pixel.
local MAX_JOB_BYTES = 40

local capture, isCaptureAsked, wasKeyDown

-- Appends statements for `bytes`, a table by address that may have gaps.
local function listBytes(out, statement, bytes)
  local addresses, row = {}, nil
  for address in pairs(bytes) do addresses[#addresses + 1] = address end
  table.sort(addresses)
  for _, address in ipairs(addresses) do
    if address % 32 == 0 or not bytes[address - 1] then row = #out + 1; out[row] = statement:format(address) end
    out[row] = out[row] .. (" %02X"):format(bytes[address])
  end
end

-- Rows of zeros are left out, since a register script starts with empty memory.
local function listMemory(out, name, memory, base)
  for row = 0, emu.getMemorySize(memory) - 1, 32 do
    local bytes = {}
    for index = 1, 32 do bytes[index] = emu.read(row + index - 1, memory) end
    local text = (" %02X"):rep(32):format(table.unpack(bytes))
    if text:find("[^ 0]") then out[#out + 1] = ("%s %04X%s"):format(name, (base or 0) + row, text) end
  end
end

local function takeTilesAndSprites()
  capture.memory = {}
  listMemory(capture.memory, "vram", MEMORY.snesVideoRam)
  listMemory(capture.memory, "oam", MEMORY.snesSpriteRam)
end

-- Mesen does not say who is reading, so a read counts as HDMA's if it is where a running channel points.
local function recordRead(address, value)
  capture.isTableRead = false
  for number = 0, 7 do
    if has(capture.enabled, number) then
      local base = channelBase(number)
      local banks = emu.read32(base + 4, MEMORY.snesDebug)
      if address == banks >> 8 and has(peek(base), 6)
        or address >> 16 == banks & 0xFF and emu.read16(base + 8, MEMORY.snesDebug) - address & 0xFFFF <= 1 then
        capture.tables[address], capture.isTableRead = value, true
      end
    end
  end
end

-- Describes a general DMA, if it is a short one from one channel to a video register. Its single writes are recorded
-- too, and are used if `keepJob` later refuses it.
local function startJob(channels)
  local number = math.tointeger(math.log(channels, 2))
  if not number then return nil end
  local base = channelBase(number)
  local dmap, start, size = peek(base), emu.read16(base + 2, MEMORY.snesDebug), emu.read16(base + 5, MEMORY.snesDebug)
  if has(dmap, 7) or not isVideo(0x2100 + peek(base + 1)) or size < 1 or size > MAX_JOB_BYTES then return nil end
  local job = { number = number, left = size, registers = {}, bytes = {} }
  for offset = 0, 6 do job.registers[offset + 1] = peek(base + offset) end
  local step = has(dmap, 3) and 0 or has(dmap, 4) and -1 or 1
  for index = 0, size - 1 do
    local address = peek(base + 4) << 16 | start + index * step & 0xFFFF
    job.bytes[address] = peek(address)
  end
  return job
end

local function recordWrite(address, value)
  if address == MDMAEN then capture.job = startJob(value) end
  if not isVideo(address) and address ~= HDMAEN and address < 0x4300 then return end
  -- Uploads that run on past V-blank, with the screen off, belong to this picture.
  if address == INIDISP and value < 0x80 and capture.isBlank then capture.isBlank = false; takeTilesAndSprites() end
  local state = emu.getState()
  if capture.isTableRead and state["dmaController.needToProcess"] and not state["dmaController.hdmaPending"] then
    return
  end
  -- A script's writes come just before their line's HDMA, at clock 1104. Drawing starts at clock 88.
  local line, clock = state["ppu.scanline"], state["memoryManager.hClock"]
  local number = address >= 0x4300 and address >> 4 & 7
  if isVideo(address) then
    line = clock < 88 and line - 1 or line
  elseif clock > 1104 and (not number or has(capture.enabled, number)) then
    line = line + 1
  end
  if address == HDMAEN then capture.enabled, capture.used = value, capture.used | value end
  local job = isVideo(address) and capture.job or nil
  if job then
    job.line, job.left = job.line or line, job.left - 1
    job.isOutsideHblank = job.isOutsideHblank or line ~= job.line or line < 0 or clock >= 88 and clock < 1096
    if job.left == 0 then capture.job = nil end
  end
  table.insert(capture.writes, { line = line, address = address, value = value, channel = number, job = job })
end

local function startCapture()
  local state = emu.getState()
  local enabled = state["dmaController.hdmaChannels"]
  capture = { state = state, values = registers(state), palette = readPalette(), isBlank = state["ppu.forcedBlank"],
    enabled = enabled, used = enabled, channels = {}, tables = {}, writes = {}, colours = {} }
  for address = 0x4300, 0x437F do capture.channels[address] = peek(address) end
  listMemory(capture.colours, "cgram", MEMORY.snesCgRam)
  takeTilesAndSprites()
  capture.hook = emu.addMemoryCallback(recordRead, READ, 0, 0xFFFFFF)
end

local function stopCapture()
  local taken = capture
  if taken then emu.removeMemoryCallback(taken.hook, READ, 0, 0xFFFFFF) end
  capture = nil
  return taken
end

-- A DMA stays a DMA in the capture if it ran within one H-blank, and no table shares its channel or changes its bytes.
local function keepJob(taken, job)
  if job.isOutsideHblank or job.left > 0 or has(taken.used, job.number) then return false end
  for address, byte in pairs(job.bytes) do
    if (taken.tables[address] or byte) ~= byte then return false end
  end
  for address, byte in pairs(job.bytes) do taken.tables[address] = byte end
  return true
end

local function listWrites(add, writes)
  local hblank
  for _, write in ipairs(writes) do
    local job = write.job
    if not (job and job.isKept) then
      local when = write.line < 0 and "vblank" or (write.line == hblank and "hblank " or "line ") .. write.line
      add("%s write %04X %02X", when, write.address, write.value)
    elseif not job.isListed then
      job.isListed, hblank = true, job.line
      add("hblank %d write %04X" .. (" %02X"):rep(7), hblank, channelBase(job.number), table.unpack(job.registers))
      add("hblank %d write %04X %02X", hblank, MDMAEN, 1 << job.number)
    end
  end
end

local function script(taken)
  for _, write in ipairs(taken.writes) do
    if write.job and write.job.isKept == nil then write.job.isKept = keepJob(taken, write.job) end
  end
  local out = { CAPTURE_MARK, "console snes", taken.state.region == "Pal" and "region pal" or nil }
  local function add(format, ...) out[#out + 1] = format:format(...) end
  for _, rows in ipairs { taken.memory, taken.colours } do table.move(rows, 1, #rows, #out + 1, out) end
  listBytes(out, "mem %06X", taken.tables)
  local sprite = taken.state["ppu.oamRamAddress"] | (taken.state["ppu.enableOamPriority"] and 0x8000 or 0)
  add("write 2102 %02X %02X", sprite & 0xFF, sprite >> 8)
  local function listRegisters(statement, isWanted)
    for address = INIDISP, 0x2133 do
      if taken.values[address] and isWanted(address) then
        for byte in taken.values[address]:gmatch(".") do add("%s %04X %02X", statement, address, byte:byte()) end
      end
    end
  end
  local function listChannels(statement, last)
    for number = 0, 7 do
      local base = channelBase(number)
      if has(taken.used, number) then
        add("%s %04X" .. (" %02X"):rep(last + 1), statement, base, table.unpack(taken.channels, base, base + last))
      end
    end
    add("%s 420C %02X", statement, taken.state["dmaController.hdmaChannels"])
  end
  listRegisters("write", function() return true end)
  listChannels("write", 7)

  -- Whatever the frame has changed is set again in V-blank, so that every frame is this one.
  local values, palette, isPaletteChanged = registers(emu.getState()), readPalette(), false
  for index = 0, 255 do
    local colour = taken.palette[index]
    if palette[index] ~= colour then
      add("vblank write 2121 %02X\nvblank write 2122 %02X\nvblank write 2122 %02X", index, colour & 0xFF, colour >> 8)
      isPaletteChanged = true
    end
  end
  listRegisters("vblank write", function(address)
    return values[address] ~= taken.values[address] or isPaletteChanged and (address == CGADD or address == CGDATA)
  end)
  local writes, isSteered = {}, false
  for _, write in ipairs(taken.writes) do
    if not write.channel or has(taken.used, write.channel) then
      writes[#writes + 1], isSteered = write, isSteered or not isVideo(write.address)
    end
  end
  if isSteered then listChannels("vblank write", 10) end
  listWrites(add, writes)
  return table.concat(out, "\n") .. "\n"
end

local function replaceFile(path, text)
  local file = assert(io.open(path .. ".tmp", "wb"))
  assert(file:write(text))
  assert(file:close())
  -- Windows does not rename onto a file that exists.
  if not os.rename(path .. ".tmp", path) then
    os.remove(path)
    assert(os.rename(path .. ".tmp", path))
  end
end

local function save(text)
  local isFine, problem = pcall(replaceFile, FOLDER .. "/capture.regs", text)
  say(isFine and "Captured a frame." or "The capture was not saved: " .. problem)
end

local function isKeyNewlyPressed()
  local was = wasKeyDown
  wasKeyDown = emu.isKeyPressed(CAPTURE_KEY)
  return wasKeyDown and not was
end

--------------------------------------------------------------------------------------------------------- GBA captures

local IO, PALETTE, GBA_DMA, GBA_END = 0x04000000, 0x05000000, 0x040000B0, 0x0FFFFFFF

-- The video registers, as halfwords by offset.
local function gbaRegisters(state)
  local function get(key, index) return state["ppu." .. key:format(index)] end
  local function pair(low, high, index) return get(low, index) | get(high, index) << 8 end
  local r = {
    [0] = pair("control", "control2"),
    [0x48] = pair("window0Control", "window1Control"), [0x4A] = pair("outWindowControl", "objWindowControl"),
    [0x4C] = pair("bgMosaicSizeX", "objMosaicSizeX") | pair("bgMosaicSizeY", "objMosaicSizeY") << 4,
    [0x50] = pair("blendMainControl", "blendSubControl"), [0x52] = pair("blendMainCoefficient", "blendSubCoefficient"),
    [0x54] = get "brightness",
  }
  for n = 0, 3 do
    r[0x08 + 2 * n] = get("bgLayers[%d].control", n)
    r[0x10 + 4 * n], r[0x12 + 4 * n] = get("bgLayers[%d].scrollX", n), get("bgLayers[%d].scrollY", n)
  end
  for n = 0, 1 do
    local x, y = get("transform[%d].originX", n), get("transform[%d].originY", n)
    for k, origin in ipairs { x, x >> 16, y, y >> 16 } do
      r[0x1E + 16 * n + 2 * k] = get("transform[%d].matrix[" .. k - 1 .. "]", n) & 0xFFFF
      r[0x26 + 16 * n + 2 * k] = origin & 0xFFFF
    end
    r[0x40 + 2 * n] = pair("window[%d].rightX", "window[%d].leftX", n)
    r[0x44 + 2 * n] = pair("window[%d].bottomY", "window[%d].topY", n)
  end
  return r
end

local function gbaHalfword(address, values)
  if address >= PALETTE then return emu.read16(address, MEMORY.gbaDebug) end
  return values[address - IO]
end

-- A callback is not told how wide a write is, so what it stored is looked up once it has landed.
local function settleGbaWrite()
  local write = capture.pending
  if not write then return end
  local values = gbaRegisters(emu.getState())
  for address = write.address, write.address | 2, 2 do
    local value = gbaHalfword(address, values)
    if value and (address == write.address or value ~= write.upper) then
      table.insert(capture.writes, ("%s write16 %08X %04X"):format(write.when, address, value))
    end
  end
  capture.pending = nil
end

local function recordGbaRead(address) capture.lastRead = address end

local function recordGbaWrite(address)
  settleGbaWrite()
  local source = capture.lastRead
  capture.lastRead = nil
  for _, channel in ipairs(capture.channels) do
    if source == channel.next and address >> 24 == channel.destination >> 24 then
      for byte = source, source + channel.width - 1 do capture.tables[byte] = emu.read(byte, MEMORY.gbaDebug) end
      channel.next, channel.hasRun = source + channel.step, true
      return
    end
  end
  if address > IO + 0x55 and address >> 24 ~= PALETTE >> 24 then return end
  -- A write in the first half of a line shows on most of that line; a script's writes show on the next.
  local state = emu.getState()
  local line = state["ppu.scanline"] - (state["ppu.cycle"] < 500 and 1 or 0)
  capture.pending = { address = address & ~1, when = line < 0 and "vblank" or "line " .. line,
    upper = gbaHalfword(address & ~1 | 2, gbaRegisters(state)) }
end

local function startGbaCapture()
  local state = emu.getState()
  capture = { out = { CAPTURE_MARK, "console gba" }, values = gbaRegisters(state), channels = {}, tables = {}, writes = {} }
  for offset = 0, 0x3FE, 2 do capture.values[PALETTE - IO + offset] = gbaHalfword(PALETTE + offset) end
  listMemory(capture.out, "mem", MEMORY.gbaPaletteRam, PALETTE)
  listMemory(capture.out, "mem", MEMORY.gbaVideoRam, 0x06000000)
  listMemory(capture.out, "mem", MEMORY.gbaSpriteRam, 0x07000000)
  for number = 0, 3 do
    local channel = { base = GBA_DMA + 12 * number }
    for _, key in ipairs { "source", "destination", "length", "control" } do
      channel[key] = state[("dmaController.ch[%d].%s"):format(number, key)]
    end
    channel.width = has(channel.control, 10) and 4 or 2
    channel.next = channel.source & -channel.width
    channel.step = ({ 1, -1, 0, 0 })[(channel.control >> 7 & 3) + 1] * channel.width
    if channel.control & 0xB000 == 0xA000 then table.insert(capture.channels, channel) end -- On, and for H-blank
  end
  capture.readHook = emu.addMemoryCallback(recordGbaRead, READ, 0, GBA_END)
  capture.writeHook = emu.addMemoryCallback(recordGbaWrite, WRITE, IO, 0x07FFFFFF)
end

local function finishGbaCapture()
  settleGbaWrite()
  emu.removeMemoryCallback(capture.readHook, READ, 0, GBA_END)
  emu.removeMemoryCallback(capture.writeHook, WRITE, IO, 0x07FFFFFF)
  local taken, out, values = capture, capture.out, gbaRegisters(emu.getState())
  capture = nil
  listBytes(out, "mem %08X", taken.tables)
  for _, range in ipairs { { IO, IO + 0x54 }, { PALETTE, PALETTE + 0x3FE } } do
    for address = range[1], range[2], 2 do
      local value = taken.values[address - IO]
      local isChanged = value ~= gbaHalfword(address, values)
      if isChanged or value and address < PALETTE then
        out[#out + 1] = ("%swrite16 %08X %04X"):format(isChanged and "vblank " or "", address, value)
      end
    end
  end
  for _, channel in ipairs(taken.channels) do
    if channel.hasRun then
      out[#out + 1] = ("vblank write32 %08X 00000000\nvblank write32 %08X %08X %08X %04X%04X"):format(channel.base + 8,
        channel.base, channel.source, channel.destination, channel.control, channel.length)
    end
  end
  table.move(taken.writes, 1, #taken.writes, #out + 1, out)
  save(table.concat(out, "\n") .. "\n")
end

if CONSOLE == "Gba" then
  emu.addEventCallback(function()
    if isKeyNewlyPressed() and not capture then startGbaCapture() end
  end, emu.eventType.startFrame)
  emu.addEventCallback(function() if capture then finishGbaCapture() end end, emu.eventType.endFrame)
  return say("Ready. The " .. CAPTURE_KEY .. " key captures a frame. The live link is for SNES games only.")
end

------------------------------------------------------------------------------------------------------- SNES callbacks

local function onWrite(address, value)
  address = address & 0xFFFF
  if sender then
    -- The game turns the screen off to load VRAM, so a brightness table must not turn it on.
    local keepsBlank = address == INIDISP and shown.isBlank and not sender.replaces
    sender = nil
    return keepsBlank and value | 0x80 or nil
  end
  if isScroll(address) then writtenScroll[address] = (writtenScroll[address] or 0) >> 8 | value << 8 end
  if hidden and hidden[address] then hidden[address] = value end
  if capture then recordWrite(address, value) end
  if shown then return steer(address, value) end
end

local function onStartFrame()
  frame = frame + 1
  local isPressed = isKeyNewlyPressed()
  if isPressed or isCaptureAsked then
    -- One frame passes without the link first, so that the game's own tables have all run.
    isCaptureAsked = not knowsHidden() or isPressed
    if not isCaptureAsked then startCapture() end
    return
  end
  local isFine, problem = pcall(function()
    if frame % 2 == 0 then readLink() end
    if (link or hiddenHook) and knowsHidden() and link then show() end
  end)
  if not isFine then
    hide()
    link = nil
    say("The link cannot be shown: " .. problem)
  end
end

local function onEndFrame()
  hide()
  if capture then save(script(stopCapture())) end
end

-- Loading a save state makes all remembered register values stale.
local function onStateLoaded()
  stopCapture()
  shown, sender, hidden, borrowed = nil, nil, nil, {}
end

for number = 0, 7 do
  for bank, serve in pairs { [ENTRY_BANK + number] = serveEntry, [DATA_BANK + number] = serveData } do
    emu.addMemoryCallback(serve, READ, bank << 16 | EMPTY, bank << 16 | EMPTY_END)
  end
end
emu.addMemoryCallback(onWrite, WRITE, INIDISP, 0x437F, emu.cpuType.snes, MEMORY.snesRegister)
emu.addEventCallback(onStartFrame, emu.eventType.startFrame)
emu.addEventCallback(onEndFrame, emu.eventType.endFrame)
emu.addEventCallback(onStateLoaded, emu.eventType.stateLoaded)
emu.addEventCallback(hide, emu.eventType.reset)
emu.addEventCallback(hide, emu.eventType.scriptEnded)
say("Ready. The " .. CAPTURE_KEY .. " key captures a frame.")
