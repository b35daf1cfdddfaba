-- Tells a point that muxq refuses, which a sweep or a search can step over, from a fault in the user's script.

local check = require("muxq.check")

local refusal = {}

---The columns that mark a refused point.
refusal.MARKS = { failure = true, reason = true }

-- These are `invalid` wherever the parameters lie, so they are the script's fault.
local SCRIPT_FAULTS = {
  "unknown option",
  "has no name",
  "too many arguments",
  " is missing",
  " is a [%w._]+, but it must be",
  ' is "[^"]*", but it must be a %l+ number',
  "it must be one of '",
  "it must be a table of named options",
  "it must be the name of a class",
  "it must be a class's name",
  "metatable",
  "with a colon",
  "there is no column",
  "a requirement needs",
}

---@param problem any what pcall caught
---@return string? kind nil unless the point was refused
---@return string? reason the message, without the place in the script
function refusal.of(problem)
  local kind = check.kind_of(problem)
  if not kind then
    return nil
  end
  local reason = problem:match("muxq: " .. kind .. ": (.*)$")
  for _, fault in ipairs(kind == "invalid" and SCRIPT_FAULTS or {}) do
    if reason:find(fault) then
      return nil
    end
  end
  return kind, reason
end

---Whether a point only ran out of time or memory, and so might be solved on another run.
---@param results table<string, any>
---@return boolean
function refusal.is_transient(results)
  local reason = results.failure == "limit" and tostring(results.reason) or ""
  return (reason:find("muxq.within", 1, true) or reason:find("not enough memory", 1, true)) ~= nil
end

---Raises an error again, saying where in the sweep or search it arose.
---@param problem any what pcall caught
---@param place string
function refusal.raise(problem, place)
  error(type(problem) == "string" and string.format("%s (at %s)", problem, place) or problem, 0)
end

return refusal
