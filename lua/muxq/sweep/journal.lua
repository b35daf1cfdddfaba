-- The file in which a sweep keeps its rows. Each record is flushed as it is written, so a killed process leaves at
-- worst a torn last line, which the next run writes over.

local file = require("muxq.file")
local format = require("muxq.sweep.journal.format")
local reading = require("muxq.sweep.journal.reading")
local refusal = require("muxq.refusal")

local journal = {}

local NO_SUCH_FILE = 2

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
  self:write(format.row_line(index, results) .. "\n")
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
  local difference, line = format.difference(found, plan)
  if difference then
    format.fail_at(path, line, "the journal is of another sweep: %s; delete it or name another file", difference)
  elseif found.shard ~= plan.shard or found.shards ~= plan.shards then
    local message = "the journal is of shard %d/%d, not %d/%d; give each shard a file of its own"
    format.fail_at(path, 2, message, found.shard, found.shards, plan.shard, plan.shards)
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
  local expected = format.header(plan)
  local content, message, code = reading.bytes(path)
  if not content and code ~= NO_SUCH_FILE then
    file.fail(path, "read the journal", message)
  elseif not content or (#content < #expected and expected:sub(1, #content) == content) then
    local opened = open(path, "wb", {})
    opened:write(expected)
    return opened
  end
  local contents = reading.parse(path, content)
  check_same_run(path, contents.plan, plan)
  return resume(path, contents)
end

return journal
