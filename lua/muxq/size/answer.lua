-- The answer to a sizing question: the value, what binds it, and how each requirement fares there.

local number = require("muxq.number")
local results = require("muxq.results")
local rows = require("muxq.rows")
local text = require("muxq.text")

local answer = {}

---@class muxq.Answer
---@field feasible boolean
---@field value? number absent if no value meets every requirement
---@field model? any the model at `value`
---@field binding string the requirement that fixes `value`, or that cannot be met; or "stability" or "range"
---@field requirements muxq.Rows `requirement`, `value`, `relation`, `limit`, `unit`, `met` and `binds` at the answer
---@field solves integer how many models the search built
---@field explanation string the answer as a sentence
local Answer = { __name = "muxq.Answer" }
Answer.__index = Answer

---@return string
function Answer:__tostring()
  return self.explanation
end

---@param value any
---@return boolean
function answer.is(value)
  return getmetatable(value) == Answer
end

---@param probe? muxq.size.Probe
---@param i integer
---@return boolean
local function is_missed(probe, i)
  return probe ~= nil and probe.shortfalls ~= nil and probe.shortfalls[i] > 0
end

---The requirement that a probe misses by most, relative to its limit, of those not missed at another.
---@param question muxq.size.Question
---@param probe? muxq.size.Probe
---@param unless_at? muxq.size.Probe
---@return integer?
local function most_missed(question, probe, unless_at)
  local worst, worst_ratio = nil, -1
  for i, requirement in ipairs(question.requirements) do
    local ratio = is_missed(probe, i)
      and not is_missed(unless_at, i)
      and probe.shortfalls[i] / math.abs(requirement.limit)
    if ratio and ratio > worst_ratio then
      worst, worst_ratio = i, ratio
    end
  end
  return worst
end

---@param question muxq.size.Question
---@param requirement muxq.Requirement
---@param model any
---@return string?
local function unit_of(question, requirement, model)
  if requirement.timed and question.slot_seconds then
    return "s"
  end
  return requirement.timed and type(model) == "userdata" and results.units(model).time or requirement.unit
end

---@param question muxq.size.Question
---@param edge muxq.size.Probe
---@param failing? muxq.size.Probe
---@return muxq.Rows
local function requirement_rows(question, edge, failing)
  local list = {}
  for i, requirement in ipairs(question.requirements) do
    list[i] = {
      requirement = requirement.name,
      value = edge.measures and edge.measures[i],
      relation = requirement.relation,
      limit = requirement.limit,
      unit = unit_of(question, requirement, edge.model),
      met = edge.measures ~= nil and not is_missed(edge, i),
      binds = is_missed(failing, i),
    }
  end
  return rows.wrap(list, { "requirement", "value", "relation", "limit", "unit", "met", "binds" })
end

---What stops the search from going past its edge.
---@param question muxq.size.Question
---@param outcome muxq.size.Outcome
---@return string
local function bound_by(question, outcome)
  local missed = most_missed(question, outcome.beyond, outcome.edge)
  return missed and question.requirements[missed].name or outcome.beyond and "stability" or "range"
end

---@param question muxq.size.Question
---@param probe muxq.size.Probe
---@return string
local function at(question, probe)
  return question.name .. " = " .. number.brief(probe.value, 7)
end

---@param question muxq.size.Question
---@param outcome muxq.size.Outcome
---@param missed? integer
---@return string
local function why_not(question, outcome, missed)
  local edge, axis = outcome.edge, question.axis
  local from, to = number.brief(axis.value(axis.first)), number.brief(axis.value(axis.last))
  local opening = string.format("no %s from %s to %s meets the requirements: ", question.name, from, to)
  if not missed then
    return opening .. "the model is unstable at " .. at(question, edge)
  end
  local requirement = question.requirements[missed]
  local value, limit = number.brief(edge.measures[missed], 4), number.brief(requirement.limit)
  local miss = string.format("%s is %s (%s %s) at ", requirement.name, value, requirement.relation, limit)
  local conflict = ", the " .. question.direction .. " that " .. bound_by(question, outcome) .. " allows"
  return opening .. miss .. at(question, edge) .. (outcome.beyond and conflict or "")
end

---@param question muxq.size.Question
---@param outcome muxq.size.Outcome
---@param solves integer
---@return muxq.Answer
function answer.new(question, outcome, solves)
  local edge = outcome.edge
  local missed = most_missed(question, edge)
  local made = { feasible = edge.measures ~= nil and not missed, solves = solves }
  if made.feasible then
    made.value, made.model, made.binding = edge.value, edge.model, bound_by(question, outcome)
    local binds = outcome.beyond and made.binding .. " binds" or "the range ends there"
    made.explanation = string.format("%s %s: %s", question.direction, at(question, edge), binds)
  else
    made.binding = missed and question.requirements[missed].name or "stability"
    made.explanation = why_not(question, outcome, missed)
  end
  made.explanation = text.line(made.explanation)
  made.requirements = requirement_rows(question, edge, made.feasible and outcome.beyond or edge)
  return setmetatable(made, Answer)
end

return answer
