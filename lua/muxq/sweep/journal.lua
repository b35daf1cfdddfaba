-- The file in which a sweep keeps its rows: a header that identifies the sweep, then one record per finished point.
-- doc/sweeps.md describes the format. Each record is flushed as it is written, so a killed process leaves at worst a
-- torn last line, which the next run writes over.

local check = require("muxq.check")
local file = require("muxq.file")
local grid = require("muxq.sweep.grid")
local number = require("muxq.number")
local record = require("muxq.sweep.record")
local refusal = require("muxq.sweep.refusal")
local text = require("muxq.text")

local journal = {}

local SIGNATURE, VERSION = "muxq sweep journal ", "1"
local BYTE_ORDER_MARK = "\239\187\191"
local NO_SUCH_FILE = 2

---What makes two runs the same sweep, and which part of it one of them does.
---@class (exact) muxq.sweep.Plan
---@field grid muxq.sweep.Grid
---@field seed integer|false
---@field tag string|false
---@field shard integer
---@field shards integer

---@class (exact) muxq.sweep.Contents
---@field plan muxq.sweep.Plan
---@field results table<integer, table<string, any>> by the number of the point
---@field length integer bytes before any torn last line
---@field size integer bytes in all
---@field unterminated boolean the last record is whole but for its newline

---@param path string
---@param line integer
---@param message string
---@param ... any
local function fail_at(path, line, message, ...)
  check.fail("input", "%s:%d: %s", path, line, message:format(...))
end

---@param parameter muxq.sweep.Parameter
---@return string
local function parameter_line(parameter)
  local values = { parameter.name, parameter.axis }
  for i, value in ipairs(parameter.values) do
    if not record.STORABLE[type(value)] then
      local message = "sweep: a journal holds only numbers, strings and booleans, but '%s' has the value %s; "
        .. "sweep over names, and look the values up in `measure`"
      check.fail("invalid", message, parameter.name, check.describe(value))
    end
    values[i + 2] = value
  end
  return record.format("parameter", values)
end

---@param plan muxq.sweep.Plan
---@return string
local function header(plan)
  local parameters = plan.grid.parameters
  local lines = { SIGNATURE .. VERSION }
  lines[2] = record.format("sweep", { #parameters, plan.seed, plan.tag, plan.shard, plan.shards })
  for i, parameter in ipairs(parameters) do
    lines[i + 2] = parameter_line(parameter)
  end
  return table.concat(lines, "\n") .. "\n"
end

---The first thing in which two plans are different sweeps, and its line in a journal. Shards are not compared.
---@param a muxq.sweep.Plan
---@param b muxq.sweep.Plan
---@return string? what
---@return integer? line
function journal.difference(a, b)
  if a.seed ~= b.seed or a.tag ~= b.tag then
    return a.seed ~= b.seed and "its seed differs" or "its tag differs", 2
  elseif #a.grid.parameters ~= #b.grid.parameters then
    return "its grid has another number of parameters", 2
  end
  for i, parameter in ipairs(a.grid.parameters) do
    if parameter_line(parameter) ~= parameter_line(b.grid.parameters[i]) then
      return string.format("its grid differs in the parameter '%s'", parameter.name), i + 2
    end
  end
  return nil
end

---The record of a finished point.
---@param index integer
---@param results table<string, any>
---@return string
function journal.row_line(index, results)
  local values = { index }
  for i, name in ipairs(text.sorted_keys(results)) do
    if not record.STORABLE[type(results[name])] then
      local message = "sweep: a journal holds only numbers, strings and booleans, but the result '%s' is %s"
      check.fail("invalid", message, name, check.describe(results[name]))
    end
    values[2 * i], values[2 * i + 1] = name, results[name]
  end
  return record.format("row", values)
end

---The results to keep of two for one point; nil if they contradict each other.
---@param earlier? table<string, any>
---@param later table<string, any>
---@return table<string, any>?
function journal.reconcile(earlier, later)
  if not earlier or refusal.is_transient(earlier) then
    return later
  end
  local agree = refusal.is_transient(later) or journal.row_line(1, earlier) == journal.row_line(1, later)
  return agree and earlier or nil
end

-- Reading

---A large file of another kind is not read past its first bytes.
---@param path string
---@return string?
---@return string?
---@return number?
local function read_file(path)
  local handle, message, code = io.open(path, "rb")
  if not handle then
    return nil, message, code
  end
  local start, failure = handle:read(64)
  local rest = ""
  if start and start:find(SIGNATURE, 1, true) then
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
  local version = (next_line(reader) or ""):match("^" .. SIGNATURE .. "(%d+)$")
  if not version then
    fail_at(reader.path, 1, "this is not a sweep journal, which is UTF-8 text that begins '%s'", SIGNATURE .. VERSION)
  elseif version ~= VERSION then
    fail_at(reader.path, 1, "the journal has format version %s, but this muxq reads version %s", version, VERSION)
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
    return type(values[1]) == "string" and not grid.MARKS[values[1]] and is_between(values[2], 1, math.huge)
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
    fail_at(reader.path, reader.line, "the journal's header is %s; delete the file and run the sweep again", state)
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
    fail_at(reader.path, reader.line, "%s", fault)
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
local function parse(path, content)
  local reader =
    { path = path, content = content, position = content:sub(1, 3) == BYTE_ORDER_MARK and 4 or 1, line = 0 }
  local contents = { plan = read_plan(reader), results = {}, length = #content, size = #content }
  for line, terminated in next_line, reader do
    check.tick()
    local index, results = parse_row(contents.plan, line)
    if index then
      contents.results[index] = journal.reconcile(contents.results[index], results)
        or fail_at(path, reader.line, "point %d appears again with other results; delete one of its lines", index)
    elseif terminated then
      fail_at(path, reader.line, "this row is damaged; delete the line, and the sweep will solve its point again")
    else
      contents.length = reader.line_start - 1
    end
  end
  contents.unterminated = content:sub(contents.length, contents.length) ~= "\n"
  return contents
end

---@param path string
---@return muxq.sweep.Contents
function journal.read(path)
  local content, message = read_file(path)
  if not content then
    file.fail(path, "read the journal", message)
  end
  return parse(path, content)
end

-- Writing

---@class muxq.sweep.Journal
---@field results table<integer, table<string, any>> what earlier runs finished
---@field count integer how many points that is
---@field private path string
---@field private handle file*
local Journal = {}
Journal.__index = Journal

---@private
---@param bytes string
function Journal:write(bytes)
  local written, message = self.handle:write(bytes)
  if written then
    written, message = self.handle:flush()
  end
  if not written then
    self:close()
    file.fail(self.path, "write the journal", message)
  end
end

---@param index integer
---@param results table<string, any>
function Journal:append(index, results)
  self:write(journal.row_line(index, results) .. "\n")
end

function Journal:close()
  if io.type(self.handle) == "file" then
    self.handle:close()
  end
end

---@param path string
---@param mode string
---@param results table<integer, table>
---@return muxq.sweep.Journal
local function open(path, mode, results)
  local handle, message = io.open(path, mode)
  if not handle then
    file.fail(path, "write the journal", message)
  end
  local opened = setmetatable({ path = path, handle = handle, results = {}, count = 0 }, Journal)
  for index, finished in pairs(results) do
    if not refusal.is_transient(finished) then
      opened.results[index], opened.count = finished, opened.count + 1
    end
  end
  return opened
end

---@param path string
---@param found muxq.sweep.Plan
---@param plan muxq.sweep.Plan
local function check_same_run(path, found, plan)
  local difference, line = journal.difference(found, plan)
  if difference then
    fail_at(path, line, "the journal is of another sweep: %s; delete it or name another file", difference)
  elseif found.shard ~= plan.shard or found.shards ~= plan.shards then
    local message = "the journal is of shard %d/%d, not %d/%d; give each shard a file of its own"
    fail_at(path, 2, message, found.shard, found.shards, plan.shard, plan.shards)
  end
end

---Lua cannot shorten a file, so a torn line is blanked and written over. No whole record is ever touched.
---@param path string
---@param contents muxq.sweep.Contents
---@return muxq.sweep.Journal
local function resume(path, contents)
  local opened = open(path, "r+b", contents.results)
  opened.handle:seek("set", contents.length)
  opened:write((" "):rep(contents.size - contents.length))
  opened.handle:seek("set", contents.length)
  opened:write(contents.unterminated and "\n" or "")
  return opened
end

---Opens a journal for a run of the plan, starting it if there is none.
---@param path string
---@param plan muxq.sweep.Plan
---@return muxq.sweep.Journal
function journal.open(path, plan)
  local expected = header(plan)
  local content, message, code = read_file(path)
  if not content and code ~= NO_SUCH_FILE then
    file.fail(path, "read the journal", message)
  elseif not content or (#content < #expected and expected:sub(1, #content) == content) then
    local opened = open(path, "wb", {})
    opened:write(expected)
    return opened
  end
  local contents = parse(path, content)
  check_same_run(path, contents.plan, plan)
  return resume(path, contents)
end

return journal
