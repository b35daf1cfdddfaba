-- Users' text made fit for reports and plots: valid UTF-8, a known width, and inert in markup.

local number = require("muxq.number")

local text = {}

local REPLACEMENT = "\239\191\189"

-- The well-formed sequences of RFC 3629 beyond ASCII, less U+FFFE and U+FFFF, which XML forbids.
local WELL_FORMED = {
  "^[\194-\223][\128-\191]",
  "^\224[\160-\191][\128-\191]",
  "^[\225-\236\238][\128-\191][\128-\191]",
  "^\237[\128-\159][\128-\191]",
  "^\239[\128-\190][\128-\191]",
  "^\239\191[\128-\189]",
  "^\240[\144-\191][\128-\191][\128-\191]",
  "^[\241-\243][\128-\191][\128-\191][\128-\191]",
  "^\244[\128-\143][\128-\191][\128-\191]",
}

---@param sequence string
---@return string
local function repair(sequence)
  for _, pattern in ipairs(WELL_FORMED) do
    local character = sequence:match(pattern)
    if character then
      return character .. REPLACEMENT:rep(#sequence - #character)
    end
  end
  return REPLACEMENT
end

local DEEPEST_TABLE = 3

---A plain table is written out, as its address would tell a reader nothing and change from run to run.
---@param value any
---@param depth integer
---@return string
local function written(value, depth)
  if type(value) ~= "table" or getmetatable(value) ~= nil then
    return type(value) == "number" and number.exact(value) or tostring(value)
  elseif depth > DEEPEST_TABLE then
    return "{...}"
  end
  local items, named = {}, {}
  for i, item in ipairs(value) do
    items[i] = written(item, depth + 1)
  end
  for key, item in pairs(value) do
    named[#named + 1] = not items[key] and written(key, depth + 1) .. " = " .. written(item, depth + 1) or nil
  end
  table.sort(named, text.before)
  items[#items + 1] = named[1] and table.concat(named, ", ")
  return "{" .. table.concat(items, ", ") .. "}"
end

---Any value as valid UTF-8; malformed bytes become U+FFFD.
---@param value any
---@return string
function text.of(value)
  if type(value) == "number" then
    return number.exact(value)
  end
  return (written(value, 1):gsub("[\128-\255][\128-\191]*", repair))
end

---Any value as one line of valid UTF-8; control characters become spaces.
---@param value any
---@return string
function text.line(value)
  return (text.of(value):gsub("[%z\1-\31\127]", " "):gsub("\194[\128-\159]", " "))
end

---@param line string
---@param pattern string
---@return integer
local function count(line, pattern)
  return select(2, line:gsub(pattern, ""))
end

---The columns that a line takes in a terminal: two for East Asian characters and emoji, none for combining accents.
---@param line string valid UTF-8
---@return integer
function text.width(line)
  if not line:find("[\128-\255]") then
    return #line
  end
  local wide = count(line, "[\227-\233\235-\237\240]") + count(line, "\234[\176-\191]") + count(line, "\239\188")
  local combining = count(line, "\204") + count(line, "\205[\128-\175]")
  return count(line, "[^\128-\191]") + wide - combining
end

local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;", ["'"] = "&#39;" }

---Any value as the content of an HTML or SVG element, or of a quoted attribute.
---@param value any
---@return string
function text.xml(value)
  return (text.line(value):gsub("[&<>\"']", ENTITIES))
end

---Orders strings by their bytes; `<` would follow the locale in Lua 5.4 but not in LuaJIT.
---@param a string
---@param b string
---@return boolean
function text.before(a, b)
  for i = 1, math.min(#a, #b) do
    if a:byte(i) ~= b:byte(i) then
      return a:byte(i) < b:byte(i)
    end
  end
  return #a < #b
end

---The keys of a table, which must be strings, in byte order.
---@param named table<string, any>
---@return string[]
function text.sorted_keys(named)
  local keys = {}
  for key in pairs(named) do
    keys[#keys + 1] = key
  end
  table.sort(keys, text.before)
  return keys
end

---A count with its noun, such as "1 row" or "3 rows".
---@param amount integer
---@param noun string
---@return string
function text.counted(amount, noun)
  return string.format("%d %s%s", amount, noun, amount == 1 and "" or "s")
end

return text
