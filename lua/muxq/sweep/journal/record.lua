-- One line of a journal: values separated by tabs, then a checksum. Strings stand in double quotes, with control
-- characters, quotes and % written as %XX. Reading only matches patterns; it never runs what it reads.

local number = require("muxq.number")

local record = {}

---The types of value that a record can hold.
record.STORABLE = { number = true, string = true, boolean = true }

---@param body string
---@return string
local function checksum(body)
  local sum, byte = 0, string.byte
  for i = 1, #body do
    sum = (sum * 257 + byte(body, i) + 1) % 2147483647
  end
  return string.format("%08x", sum)
end

---@param character string
---@return string
local function escape(character)
  return string.format("%%%02X", character:byte())
end

---@param code string
---@return string
local function unescape(code)
  return string.char(tonumber(code, 16))
end

---@param value any
---@return string
local function encode(value)
  if type(value) == "string" then
    return '"' .. value:gsub('[%z\1-\31\127"%%]', escape) .. '"'
  end
  return type(value) == "number" and number.exact(value) or tostring(value)
end

---@param field string
---@return any
local function decode(field)
  local quoted = field:match('^"([^"]*)"$')
  if quoted then
    return (quoted:gsub("%%(%x%x)", unescape))
  elseif field == "true" or field == "false" then
    return field == "true"
  end
  return number.parse(field)
end

---@param kind string a word
---@param values (number|string|boolean)[]
---@return string line without its newline
function record.format(kind, values)
  local fields = { kind }
  for i = 1, #values do
    fields[i + 1] = encode(values[i])
  end
  local body = table.concat(fields, "\t") .. "\t"
  return body .. checksum(body)
end

---@param line string without its newline
---@return string? kind nil if the line is damaged
---@return (number|string|boolean)[]? values
function record.parse(line)
  local body = line:sub(1, -9)
  local kind, fields = body:match("^([a-z]+)\t(.*)$")
  if not kind or body:sub(-1) ~= "\t" or checksum(body) ~= line:sub(-8) then
    return nil
  end
  local values = {}
  for field in fields:gmatch("([^\t]*)\t") do
    local value = decode(field)
    if value == nil then
      return nil
    end
    values[#values + 1] = value
  end
  return kind, values
end

return record
