-- Sizing: the least or greatest value of one parameter at which a model meets a set of requirements.

local answer = require("muxq.size.answer")
local axis = require("muxq.size.axis")
local check = require("muxq.check")
local number = require("muxq.number")
local refusal = require("muxq.refusal")
local requirement = require("muxq.size.requirement")
local search = require("muxq.size.search")

local size = {
  loss = requirement.loss,
  batch_loss = requirement.batch_loss,
  overflow = requirement.overflow,
  mean = requirement.mean,
  quantile = requirement.quantile,
  mean_delay = requirement.mean_delay,
  delay_quantile = requirement.delay_quantile,
  requirement = requirement.new,
}

---@class (exact) muxq.SizeOptions
---@field model function builds the model from the value; or a constructor such as muxq.batch, with `options`
---@field options? table the constructor's other options; the value is added under `name`
---@field requirements muxq.Requirement|muxq.Requirement[]
---@field name? string of the parameter
---@field from? number the least value to try
---@field to? number the greatest
---@field step? number try only from, from + step, ...
---@field values? number[] try only these, which must increase
---@field tolerance? number relative, for a continuous parameter; default 1e-6
---@field slot_seconds? number|fun(value: number): number puts limits on waits and delays in seconds

---@class (exact) muxq.size.Question
---@field owner string
---@field direction "least"|"greatest"
---@field name string
---@field axis muxq.size.Axis
---@field build fun(value: number): any
---@field requirements muxq.Requirement[]
---@field slot_seconds? fun(value: number): number

local OPTIONS =
  { "model", "options", "requirements", "name", "from", "to", "step", "values", "tolerance", "slot_seconds" }

---@param owner string
---@param name string
---@param model any
---@param fixed any
---@return function
local function builder(owner, name, model, fixed)
  check.callable(owner, "model", model)
  if fixed == nil then
    return model
  elseif type(fixed) ~= "table" then
    check.refuse(owner, "options", fixed, "a table of the model's options")
  end
  return function(value)
    local options = {}
    for key, option in pairs(fixed) do
      options[key] = option
    end
    options[name] = value
    return model(options)
  end
end

---@param owner string
---@param option any
---@return function?
local function slot_length(owner, option)
  if type(option) == "number" then
    check.number(owner, "slot_seconds", option, { above = 0 })
    return function()
      return option
    end
  end
  return option ~= nil and check.callable(owner, "slot_seconds", option) or nil
end

---@param owner string
---@param direction string
---@param defaults table
---@param options muxq.SizeOptions
---@return muxq.size.Question
local function question_of(owner, direction, defaults, options)
  check.options(owner, options, OPTIONS)
  local name = check.string(owner, "name", options.name == nil and defaults.name or options.name)
  return {
    owner = owner,
    direction = direction,
    name = name,
    build = builder(owner, name, options.model, options.options),
    requirements = requirement.list(owner, options.requirements),
    axis = axis.new(owner, options, defaults),
    slot_seconds = slot_length(owner, options.slot_seconds),
  }
end

---@param question muxq.size.Question
---@param probe muxq.size.Probe
local function solve(question, probe)
  local model, measures = question.build(probe.value), {}
  for i, wanted in ipairs(question.requirements) do
    measures[i] = wanted.measure(model, probe.value)
  end
  probe.model, probe.measures = model, measures
end

---@param question muxq.size.Question
---@param probe muxq.size.Probe
local function judge(question, probe)
  local owner = question.owner
  local slot = question.slot_seconds and question.slot_seconds(probe.value)
  if question.slot_seconds then
    check.number(owner, "the result of slot_seconds", slot, { above = 0 })
  end
  probe.shortfalls = {}
  for i, wanted in ipairs(question.requirements) do
    local measure = probe.measures[i]
    if type(measure) ~= "number" or measure ~= measure then
      check.refuse(owner, "the measure of '" .. wanted.name .. "'", measure, "a number")
    end
    -- Rounded, so that 3 slots of 0.1 s keep a limit of 0.3 s.
    probe.measures[i] = wanted.timed and slot and number.round(measure * slot, 15) or measure
    probe.shortfalls[i] = requirement.shortfall(wanted, probe.measures[i])
  end
end

---@param question muxq.size.Question
---@param probe muxq.size.Probe
---@return string
local function place_of(question, probe)
  return question.name .. " = " .. number.exact(probe.value)
end

---@param question muxq.size.Question
---@param position number
---@return muxq.size.Probe
local function new_probe(question, position)
  local probe = { position = position, value = question.axis.value(position) }
  local solved, problem = pcall(solve, question, probe)
  check.time()
  if solved then
    judge(question, probe)
    return probe
  end
  probe.failure, probe.problem = refusal.of(problem), problem
  if not probe.failure then
    refusal.raise(problem, place_of(question, probe))
  end
  return probe
end

---@param question muxq.size.Question
---@return muxq.Answer
local function decide(question)
  local solves = 0
  local outcome = search[question.direction](question.axis, function(position)
    solves = solves + 1
    return new_probe(question, position)
  end, question.requirements)
  local undecided = search.undecided(outcome)
  if undecided then
    refusal.raise(undecided.problem, place_of(question, undecided))
  end
  return answer.new(question, outcome, solves)
end

---@param name string
---@param direction "least"|"greatest"
---@param defaults {name: string, from?: number, to?: number, step?: number}
---@return fun(options: muxq.SizeOptions): muxq.Answer
local function asker(name, direction, defaults)
  return function(options, ...)
    check.no_more("size." .. name, ...)
    return decide(question_of("size." .. name, direction, defaults, options))
  end
end

---The least value from `from` to `to` that meets every requirement.
size.least = asker("least", "least", { name = "value" })

---The greatest value from `from` to `to` that meets every requirement.
size.greatest = asker("greatest", "greatest", { name = "value" })

---The least buffer: a whole number, by default from 1 to 2^20.
size.buffer = asker("buffer", "least", { name = "buffer", from = 1, to = 2 ^ 20, step = 1 })

---The least rate, by default from 1 to 1e15.
size.rate = asker("rate", "least", { name = "rate", from = 1, to = 1e15 })

---The fewest slots: a whole number from 1 to `to`.
size.slots = asker("slots", "least", { name = "slots", from = 1, step = 1 })

---The greatest load, by default from 1e-6 to 1.
size.load = asker("load", "greatest", { name = "load", from = 1e-6, to = 1 })

---The greatest number of sources, by default from 1 to 2^20.
size.sources = asker("sources", "greatest", { name = "sources", from = 1, to = 2 ^ 20, step = 1 })

return size
