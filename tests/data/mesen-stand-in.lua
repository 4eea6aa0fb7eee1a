-- A stand-in for the parts of Mesen2 that the live link uses. It runs the script that the first argument names for
-- three frames, with the other arguments as words from $7E0100 on. It then prints what each channel sends on each line.

local memory, events, hooks = {}, {}, {}
for index = 2, #arg do
  local address, value = 0x7E0100 + 2 * (index - 2), math.tointeger(arg[index])
  memory[address], memory[address + 1] = value & 0xFF, value >> 8 & 0xFF
end

local names = setmetatable({}, { __index = function(_, name) return name end })
local state = { consoleType = "Snes", ["dmaController.hdmaChannels"] = 0 }
local saved = ("\0"):rep(31) .. string.pack("<s4s4", "", "")
for _, key in ipairs { "colorMathClipMode", "colorMathPreventMode" } do saved = saved .. "ppu." .. key .. ("\0"):rep(6) end
for layer = 0, 5 do saved = saved .. "ppu.maskLogic[" .. layer .. "]" .. ("\0"):rep(6) end

local function nothing() end
emu = {
  memType = names, callbackType = names, eventType = names, cpuType = names,
  displayMessage = nothing, isKeyPressed = nothing, removeMemoryCallback = nothing, setState = nothing, write16 = nothing,
  log = function(text) assert(text:find "^Ready" or text == "The link is on.", text) end,
  getState = function() return state end,
  createSavestate = function() return saved end,
  read = function(address) return memory[address] or 0 end,
  read16 = function() return 0 end,
  read32 = function() return 0 end,
  write = function(address, value) memory[address] = value end,
  addEventCallback = function(callback, event) events[event] = callback end,
  addMemoryCallback = function(callback, kind, first)
    hooks[kind == "read" and first >> 16 or kind] = callback
    return true
  end,
}
dofile(arg[1])
for frame = 1, 3 do
  events.startFrame()
  if hooks.exec then hooks.exec() end
  if frame < 3 then events.endFrame() end
end

for number = 0, 7 do
  local base = 0x4300 + 16 * number
  if memory[0x420C] >> number & 1 == 1 then
    local function read(bank, address) return hooks[memory[bank]](memory[bank] << 16 | address) end
    local unit, entry, rows = ({ 1, 2, 2, 4, 4, 4, 2, 4 })[(memory[base] & 7) + 1], memory[base + 2] | memory[base + 3] << 8, {}
    while read(base + 4, entry) ~= 0 do
      local header, data = read(base + 4, entry), read(base + 4, entry + 1) | read(base + 4, entry + 2) << 8
      for line = 0, header - 1 & 0x7F do
        local row = ""
        for byte = 0, unit - 1 do row = row .. ("%02X"):format(read(base + 7, data + byte + (header > 0x80 and line * unit or 0))) end
        rows[#rows + 1] = row
      end
      entry = entry + 3
    end
    while #rows < 224 do rows[#rows + 1] = rows[#rows] end
    print(table.concat(rows, "", 1, 224))
  end
end
