-- Reads a gate control list from the text of Linux's `tc taprio`: a command or script, its sched-entry lines alone, or
-- what `tc qdisc show` prints. A word that is not known is an error, since a misspelt entry would otherwise be lost.

local check = require("muxq.check")

local taprio = {}

taprio.MAX_ENTRIES = 20000

local MAX_BYTES = 1000000
local NANOSECOND = 1e-9

---@param words string
---@return table
local function set_of(words)
  local set = {}
  for word in words:gmatch("%S+") do
    set[word] = true
  end
  return set
end

-- Commands that a script may hold beside the schedule, and the start of each record of `tc qdisc show`.
local COMMANDS = set_of("tc sudo ip ethtool set echo sleep qdisc /sbin/tc /usr/sbin/tc")
-- Parameters that do not change when the gates open: those with one value, and those with a list.
local SINGLES = set_of("num_tc tc base-time clockid flags txtime-delay cycle-time-extension offset count refcnt parent")
local LISTS = set_of("map queues fp")

---@class muxq.schedule.List
---@field [integer] { mask: integer, duration: number, place: string }
---@field cycle? number
---@field max_sdu? integer[]

---The words of each command, with their lines. A backslash continues a command; a comment ends it. The "#" before a
---command that is continued is the prompt of the manual page's examples.
---@param text string
---@return table[][]
local function commands_of(text)
  local commands, continued, line_number = {}, false, 0
  for line in (text:gsub("^\239\187\191", ""):gsub("\r\n?", "\n") .. "\n"):gmatch("([^\n]*)\n") do
    line_number = line_number + 1
    line = line:gsub("^%s*%$ ", ""):gsub("^%s*# (tc .*\\)", "%1"):gsub("#.*", "")
    local words = continued or {}
    for word in line:gmatch("[^%s\\]+") do
      words[#words + 1] = { text = word, line = line_number }
    end
    if #words > 0 and commands[#commands] ~= words then
      commands[#commands + 1] = words
    end
    continued = line:find("\\%s*$") and words
  end
  return commands
end

---The position of the first word that belongs to the schedule.
---@param words table[]
---@return number
local function start_of(words)
  for i, word in ipairs(words) do
    if word.text == "taprio" then
      return i
    end
  end
  local shown = words[1].text == "tc" and words[2] and words[2].text:find("^%d+$")
  local foreign = COMMANDS[words[1].text] and not shown or words[1].text:find("^[%w_]+=")
  return foreign and #words + 1 or 1
end

local Reader = {}
Reader.__index = Reader

---@param message string
---@param ... any
function Reader:fail(message, ...)
  local word = self.words[math.min(self.at, #self.words)]
  check.fail("input", "%s: taprio line %d: %s", self.owner, word.line, message:format(...))
end

---@return string
function Reader:peek()
  return self.words[self.at + 1] and self.words[self.at + 1].text or ""
end

---The next word, as `convert` reads it.
---@param name string
---@param wanted string
---@param convert fun(word: string): any
---@return any
function Reader:take(name, wanted, convert)
  local word = self:peek()
  local value = word ~= "" and convert(word)
  local known = self.handlers[word] or SINGLES[word] or LISTS[word]
  if not value and (word == "" or known) then
    self:fail("%s is missing; it must be %s", name, wanted)
  end
  self.at = self.at + 1
  return value or self:fail("%s is %s, but it must be %s", name, check.describe(word), wanted)
end

---@param keyword string
function Reader:expect(keyword)
  self:take("the next word", keyword, function(word)
    return word == keyword
  end)
end

---@param word string
---@param base number
---@param most number
---@return number?
local function digits(word, base, most)
  local value = 0
  for digit in word:gmatch(".") do
    local worth = ("0123456789abcdef"):find(digit:lower(), 1, true)
    if not worth or worth > base then
      return nil
    end
    value = value * (base + 0.0) + worth - 1
  end
  return word ~= "" and value <= most and math.floor(value) or nil
end

---@param word string
---@return number?
local function decimal(word)
  return digits(word, 10, 1e15)
end

---@param word string
---@return number?
local function mask(word)
  return digits(word:gsub("^0[xX]", ""), 16, 0xffff)
end

---As tc reads it: hexadecimal after 0x, and octal after a leading 0.
---@param word string
---@return number|false|nil
local function interval(word)
  local base = word:find("^0[xX]") and 16 or word:find("^0") and 8 or 10
  local value = digits(word:gsub("^0[xX]", ""), base, 0xffffffff)
  return value ~= 0 and value
end

---@param labelled boolean
function Reader:entry(labelled)
  local entry = { place = "taprio line " .. self.words[self.at].line }
  self:take("the command", "S", function(word)
    return word == "S"
  end)
  if labelled then
    self:expect("gatemask")
  end
  entry.mask = self:take("the gate mask", "hexadecimal, from 0 to ffff", mask)
  if labelled then
    self:expect("interval")
  end
  entry.duration = NANOSECOND * self:take("the interval", "whole nanoseconds, from 1 to 4294967295", interval)
  self.list[#self.list + 1] = entry
  if #self.list > taprio.MAX_ENTRIES then
    check.fail("limit", "%s: %s: a list may have at most %d entries", self.owner, entry.place, taprio.MAX_ENTRIES)
  end
end

---@param begun any
function Reader:refuse_second_schedule(begun)
  if begun then
    self:fail("a second schedule starts here; pass only one")
  end
end

Reader.handlers = {
  ["sched-entry"] = function(self)
    self:entry(false)
  end,
  index = function(self)
    self:refuse_second_schedule(self:take("the index", "a whole number", decimal) == 0 and #self.list > 0)
    self:expect("cmd")
    self:entry(true)
  end,
  taprio = function(self)
    self:refuse_second_schedule(#self.list > 0)
    self.at = self.at + (self:peek():find("^%x+:$") and 1 or 0)
  end,
  root = function() end,
  ["cycle-time"] = function(self)
    self:refuse_second_schedule(self.list.cycle)
    local cycle = self:take("cycle-time", "whole nanoseconds", decimal)
    self.list.cycle = cycle > 0 and NANOSECOND * cycle or nil
  end,
  ["max-sdu"] = function(self)
    self.list.max_sdu = {}
    while decimal(self:peek()) do
      table.insert(self.list.max_sdu, self:take("max-sdu", "bytes", decimal))
    end
  end,
}

---@param word string
function Reader:parameter(word)
  if self.handlers[word] then
    self.handlers[word](self)
  elseif SINGLES[word] then
    self:take("the value of " .. word, "given", function(value)
      return not self.handlers[value]
    end)
  elseif LISTS[word] then
    while self:peek():find("^[%d@EP]+$") do
      self.at = self.at + 1
    end
  else
    self:fail("%s is not a parameter of taprio; an entry reads: sched-entry S MASK NANOSECONDS", check.describe(word))
  end
end

---@param owner string
---@param text string
---@return muxq.schedule.List
function taprio.parse(owner, text)
  check.integer(owner, "the length of taprio", #text, { limit = MAX_BYTES })
  if text:find("\0", 1, true) then
    check.fail("input", "%s: taprio line 1: the text holds zero bytes, as UTF-16 does; save it as UTF-8", owner)
  end
  local reader = setmetatable({ owner = owner, list = {} }, Reader)
  for _, words in ipairs(commands_of(text)) do
    reader.words, reader.at = words, start_of(words)
    while words[reader.at] do
      reader:parameter(words[reader.at].text)
      reader.at = reader.at + 1
    end
  end
  if #reader.list == 0 then
    check.fail("input", "%s: taprio holds no sched-entry; pass the text of the command, not a file's name", owner)
  end
  return reader.list
end

return taprio
