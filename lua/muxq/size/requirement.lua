-- Requirements: a measure of a model, and the limit that it must keep.

local check = require("muxq.check")
local number = require("muxq.number")
local text = require("muxq.text")

local requirement = {}

---@class muxq.Requirement
---@field name string
---@field measure fun(model: any, value: number): number
---@field limit number
---@field relation "at most"|"at least"
---@field unit? string
---@field timed? boolean the measure is a time, which a question's `slot_seconds` turns into seconds
local Requirement = { __name = "muxq.Requirement" }
Requirement.__index = Requirement

---@return string
function Requirement:__tostring()
  local unit = self.unit and " " .. self.unit or ""
  return text.line(string.format("%s %s %s%s", self.name, self.relation, number.brief(self.limit), unit))
end

---@alias muxq.LawName "occupancy"|"occupancy_at_arrival"|"wait"|"delay"|"batch_delay"|"wait_bound"|"delay_bound"
local LAWS = { "occupancy", "occupancy_at_arrival", "wait", "delay", "batch_delay", "wait_bound", "delay_bound" }
local TIMED = { wait = true, delay = true, batch_delay = true, wait_bound = true, delay_bound = true }

---@param name string
---@param limit number
---@param measure function
---@param timed? boolean
---@return muxq.Requirement
local function at_most(name, limit, measure, timed)
  local fields = { name = name, limit = limit, relation = "at most", measure = measure, timed = timed }
  return setmetatable(fields, Requirement)
end

---@param model any
---@param method string
---@param ... any
---@return any
local function ask(model, method, ...)
  local indexable = type(model) == "userdata" or type(model) == "table"
  if not indexable or type(model[method]) ~= "function" then
    check.fail("invalid", "size: a requirement needs %s(), but `model` returned %s", method, check.describe(model))
  end
  return model[method](model, ...)
end

---@param model any
---@param method string
---@return muxq.Law
local function ask_law(model, method)
  return (check.law("size", ("the result of the model's %s()"):format(method), (ask(model, method))))
end

---@param method string
---@return function
local function loss_of(method)
  return function(limit, ...)
    check.no_more("size." .. method, ...)
    return at_most(
      (method:gsub("_", " ")),
      check.number("size." .. method, "limit", limit, check.PROBABILITY),
      function(model)
        return ask(model, method)
      end
    )
  end
end

---The fraction of units lost is at most `limit`.
---@type fun(limit: number): muxq.Requirement
requirement.loss = loss_of("loss")

---The fraction of batches not accepted whole is at most `limit`.
---@type fun(limit: number): muxq.Requirement
requirement.batch_loss = loss_of("batch_loss")

---The occupancy passes `level` with a probability of at most `limit`.
---@param level number
---@param limit number
---@return muxq.Requirement
function requirement.overflow(level, limit, ...)
  check.no_more("size.overflow", ...)
  local name = "overflow of " .. number.brief(check.number("size.overflow", "level", level, check.NON_NEGATIVE))
  return at_most(name, check.number("size.overflow", "limit", limit, check.PROBABILITY), function(model)
    return ask_law(model, "occupancy"):tail(level)
  end)
end

---The mean of one of the model's laws is at most `limit`.
---@param law muxq.LawName
---@param limit number
---@return muxq.Requirement
function requirement.mean(law, limit, ...)
  check.no_more("size.mean", ...)
  local name = "mean " .. check.choice("size.mean", "law", law, LAWS):gsub("_", " ")
  return at_most(name, check.number("size.mean", "limit", limit, check.NON_NEGATIVE), function(model)
    return ask_law(model, law):mean()
  end, TIMED[law])
end

---The p-quantile of one of the model's laws is at most `limit`.
---@param law muxq.LawName
---@param p number 0.99 for the 99th percentile
---@param limit number
---@return muxq.Requirement
function requirement.quantile(law, p, limit, ...)
  check.no_more("size.quantile", ...)
  local words = check.choice("size.quantile", "law", law, LAWS):gsub("_", " ")
  local name = number.brief(100 * check.number("size.quantile", "p", p, check.PROBABILITY), 14) .. "% " .. words
  return at_most(name, check.number("size.quantile", "limit", limit, check.NON_NEGATIVE), function(model)
    return ask_law(model, law):quantile(p)
  end, TIMED[law])
end

---@param owner string
---@param class any
---@param measure_name string
---@param limit any
---@param measure function
---@return muxq.Requirement
local function of_class(owner, class, measure_name, limit, measure)
  local words = type(class) == "string" and class
    or "class " .. check.integer(owner, "class", class, { min = 1, limit = 1e15 })
  local made =
    at_most(measure_name .. " of " .. words, check.number(owner, "limit", limit, check.NON_NEGATIVE), measure)
  made.unit = "s"
  return made
end

---The mean delay of a trunk's class is at most `limit` seconds.
---@param class integer|string
---@param limit number
---@return muxq.Requirement
function requirement.mean_delay(class, limit, ...)
  check.no_more("size.mean_delay", ...)
  return (
    of_class("size.mean_delay", class, "mean delay", limit, function(model)
      return ask(model, "mean_delay", class)
    end)
  )
end

---The p-quantile of the delay of a simulated trunk's class is at most `limit` seconds.
---@param class integer|string
---@param p number 0.99 for the 99th percentile
---@param limit number
---@return muxq.Requirement
function requirement.delay_quantile(class, p, limit, ...)
  local owner = "size.delay_quantile"
  check.no_more(owner, ...)
  local name = number.brief(100 * check.number(owner, "p", p, { above = 0, below = 1 }), 14) .. "% delay"
  return (of_class(owner, class, name, limit, function(model)
    return ask(model, "delay_quantile", class, p)
  end))
end

---@class (exact) muxq.RequirementOptions
---@field name string
---@field measure fun(model: any, value: number): number
---@field at_most? number
---@field at_least? number
---@field unit? string

---Any measure, with a limit from above or from below.
---@param options muxq.RequirementOptions
---@return muxq.Requirement
function requirement.new(options, ...)
  local owner = "size.requirement"
  check.no_more(owner, ...)
  check.options(owner, options, { "name", "measure", "at_most", "at_least", "unit" })
  if (options.at_most == nil) == (options.at_least == nil) then
    check.fail("invalid", "%s: give either at_most or at_least", owner)
  end
  local bound = options.at_most ~= nil and "at_most" or "at_least"
  return setmetatable({
    name = check.string(owner, "name", options.name),
    measure = check.callable(owner, "measure", options.measure),
    limit = check.number(owner, bound, options[bound]),
    relation = bound:gsub("_", " "),
    unit = options.unit ~= nil and check.string(owner, "unit", options.unit) or nil,
  }, Requirement)
end

---One requirement, or several, as a checked list.
---@param owner string
---@param given any
---@return muxq.Requirement[]
function requirement.list(owner, given)
  local list = getmetatable(given) == Requirement and { given } or check.list(owner, "requirements", given)
  for i = 1, math.max(#list, 1) do
    if getmetatable(list[i]) ~= Requirement then
      check.refuse(owner, "requirements[" .. i .. "]", list[i], "a requirement, such as size.loss(1e-6)")
    end
  end
  return list
end

---By how much a value misses the limit; at most 0 if it keeps it.
---@param self muxq.Requirement
---@param value number
---@return number
function requirement.shortfall(self, value)
  return (self.relation == "at most" and 1.0 or -1.0) * (value + 0.0 - self.limit)
end

return requirement
