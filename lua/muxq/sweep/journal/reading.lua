-- Reads a journal, and tells a torn last line from damage.

local check = require("muxq.check")
local file = require("muxq.file")
local format = require("muxq.sweep.journal.format")
local grid = require("muxq.sweep.grid")
local number = require("muxq.number")
local record = require("muxq.sweep.journal.record")
local refusal = require("muxq.refusal")

local reading = {}

local BYTE_ORDER_MARK = "\239\187\191"

---@class (exact) muxq.sweep.Contents
---@field plan muxq.sweep.Plan
---@field results table<integer, table<string, any>> by the number of the point
---@field length integer bytes before any torn last line
---@field size integer bytes in all
---@field unterminated boolean the last record is whole but for its newline

---A large file of another kind is not read past its first bytes.
---@param path string
---@return string?
---@return string?
---@return number?
function reading.bytes(path)
  local handle, message, code = io.open(path, "rb")
  if not handle then
    return nil, message, code
  end
  local start, failure = handle:read(64)
  local rest = ""
  if start and start:find(format.SIGNATURE, 1, true) then
    rest, failure = handle:read("*a")
  end
  handle:close()
  if failure then
    return nil, failure
  end
  return (start or "") .. (rest or "")
end

---The next line that is not blank, and whether a newline ended it.
---@param reader table
---@return string?
---@return boolean?
local function next_line(reader)
  while reader.position <= #reader.content do
    local start = reader.position
    local newline = reader.content:find("\n", start, true)
    reader.position, reader.line = (newline or #reader.content) + 1, reader.line + 1
    local line = reader.content:sub(start, (newline or 0) - 1):match("^.*[^ \t\r]")
    if line then
      reader.line_start = start
      return line, newline ~= nil
    end
  end
  return nil
end

---@param reader table
local function read_signature(reader)
  local version = (next_line(reader) or ""):match("^" .. format.SIGNATURE .. "(%d+)$")
  if not version then
    format.fail_at(
      reader.path,
      1,
      "this is not a sweep journal, which is UTF-8 text that begins '%s'",
      format.SIGNATURE .. format.VERSION
    )
  elseif version ~= format.VERSION then
    format.fail_at(
      reader.path,
      1,
      "the journal has format version %s, but this muxq reads version %s",
      version,
      format.VERSION
    )
  end
end

---@param value any
---@param least number
---@param greatest number
---@return boolean
local function is_between(value, least, greatest)
  return type(value) == "number" and number.is_whole(value) and value >= least and value <= greatest
end

local HEADER_RECORDS = {
  sweep = function(values)
    local seed, tag = values[2], values[3]
    local identified = (seed == false or is_between(seed, 0, grid.GREATEST_SEED)) and (not tag or type(tag) == "string")
    local sharded = is_between(values[5], 1, math.huge) and is_between(values[4], 1, values[5])
    return #values == 5 and is_between(values[1], 1, math.huge) and identified and sharded
  end,
  parameter = function(values)
    return type(values[1]) == "string" and not refusal.MARKS[values[1]] and is_between(values[2], 1, math.huge)
  end,
}

---@param reader table
---@param expected string
---@return any[]
local function read_header_record(reader, expected)
  local line = next_line(reader)
  local kind, values = record.parse(line or "")
  if kind ~= expected or not HEADER_RECORDS[kind](values) then
    local state = line and "damaged" or "cut short"
    format.fail_at(
      reader.path,
      reader.line,
      "the journal's header is %s; delete the file and run the sweep again",
      state
    )
  end
  return values
end

---@param reader table
---@return muxq.sweep.Plan
local function read_plan(reader)
  read_signature(reader)
  local sweep, parameters = read_header_record(reader, "sweep"), {}
  for i = 1, sweep[1] do
    local values = read_header_record(reader, "parameter")
    local name = table.remove(values, 1)
    parameters[i] = { name = name, axis = table.remove(values, 1), values = values }
  end
  local fault = grid.fault(parameters)
  if fault then
    format.fail_at(reader.path, reader.line, "%s", fault)
  end
  return { grid = grid.of(parameters), seed = sweep[2], tag = sweep[3], shard = sweep[4], shards = sweep[5] }
end

---@param plan muxq.sweep.Plan
---@param line string
---@return number?
---@return table?
local function parse_row(plan, line)
  local kind, values = record.parse(line)
  if kind ~= "row" or #values % 2 == 0 or not is_between(values[1], 1, plan.grid.size) then
    return nil
  end
  local results = {}
  for i = 2, #values, 2 do
    if type(values[i]) ~= "string" then
      return nil
    end
    results[values[i]] = values[i + 1]
  end
  return (values[1] - plan.shard) % plan.shards == 0 and values[1] or nil, results
end

---@param path string
---@param content string
---@return muxq.sweep.Contents
function reading.parse(path, content)
  local reader =
    { path = path, content = content, position = content:sub(1, 3) == BYTE_ORDER_MARK and 4 or 1, line = 0 }
  local contents = { plan = read_plan(reader), results = {}, length = #content, size = #content }
  for line, terminated in next_line, reader do
    check.tick()
    local index, results = parse_row(contents.plan, line)
    if index then
      contents.results[index] = format.reconcile(contents.results[index], results)
        or format.fail_at(
          path,
          reader.line,
          "point %d appears again with other results; delete one of its lines",
          index
        )
    elseif terminated then
      format.fail_at(
        path,
        reader.line,
        "this row is damaged; delete the line, and the sweep will solve its point again"
      )
    else
      contents.length = reader.line_start - 1
    end
  end
  contents.unterminated = content:sub(contents.length, contents.length) ~= "\n"
  return contents
end

---@param path string
---@return muxq.sweep.Contents
function reading.journal(path)
  local content, message = reading.bytes(path)
  if not content then
    file.fail(path, "read the journal", message)
  end
  return reading.parse(path, content)
end

return reading
