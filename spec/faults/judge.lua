-- Runs a case, and says what is wrong with its outcome, if anything is.
local declared = require("spec.faults.declared")
local interface = require("spec.faults.interface")
local muxq = require("muxq")
local targets = require("spec.faults.targets")
local typing = require("spec.faults.typing")

local judge = {}

local MOST_CPU_SECONDS = 1
-- By the clock, after which muxq.within stops a case: one that may be long, and one that should not be.
local SHORT_LEASH, LONG_LEASH = 0.02, 10

local function has_word(text, word)
  return text:find("%f[%w_]" .. word:gsub("%p", "%%%0") .. "%f[^%w_]") ~= nil
end

local function names(case, message)
  local singular = case.names:gsub("ies$", "y"):gsub("s$", "")
  return has_word(message, singular)
    or has_word(message, singular .. "s")
    or has_word(message, case.names)
    or has_word(message, "argument")
end

local function ran_out(message)
  return muxq.error_kind(message) == "limit" and message:find("muxq.within allows", 1, true) ~= nil
end

local function refusal_fault(case, message)
  local kind = muxq.error_kind(message)
  if not kind then
    return "a raw error"
  elseif message:sub(1, #targets.PLACE + 6) ~= targets.PLACE .. "muxq: " then
    return "not at the caller's line"
  elseif ran_out(message) then
    return not case.may_be_long and "too slow" or nil
  elseif case.refused and kind ~= case.refused then
    return "the wrong kind"
  end
  local reason = message:match("muxq: %l+: (.*)")
  for _, text in ipairs(case.says or {}) do
    if not reason:find(text, 1, true) then
      return "does not say " .. text
    end
  end
  return case.names and case.refused and not names(case, reason) and "does not name " .. case.names or nil
end

local function result_fault(name, signature, results)
  for i = 1, math.max(results.n, #signature.results) do
    local value, wanted = results[i], signature.results[i]
    if not (wanted and typing.conforms(value, wanted)) or (value ~= value and wanted.name ~= "any") then
      return ("result %d of %s is %s"):format(i, name, tostring(value))
    end
  end
  return nil
end

local function takes_nothing(signature)
  return not signature.parameters[1] or typing.conforms(nil, signature.parameters[1].type)
end

-- Results solve on first use, so each measure is asked for. It may be refused in its turn.
local function measures_fault(case, object, depth)
  local class = declared.classes[typing.class_of(object)]
  local methods = class and depth > 0 and interface.methods(object) or {}
  for _, name in ipairs(interface.sorted(methods)) do
    if takes_nothing(class.methods[name]) and name ~= "totable" then
      local ok, results = pcall(targets.apply, methods[name], object)
      local fault = not ok and refusal_fault({ may_be_long = case.may_be_long }, results)
      fault = fault and ("%s: %s: %s"):format(name, fault, tostring(results))
        or ok and (result_fault(name, class.methods[name], results) or measures_fault(case, results[1], depth - 1))
      if fault or (not ok and ran_out(results)) then
        return fault or nil
      end
    end
  end
  local ok, text = pcall(tostring, object)
  return not ok and not muxq.error_kind(text) and "tostring: " .. tostring(text) or nil
end

local function outcome_fault(target, case)
  local ok, results = pcall(targets.call, target, case.arguments, case.object)
  if not ok then
    local fault = case.is_valid and "refused" or refusal_fault(case, results)
    return fault and ("%s: %s"):format(fault, tostring(results))
  end
  return case.refused and "accepted"
    or result_fault(target.name, target.signature, results)
    or measures_fault(case, results[1], 2)
end

function judge.fault(target, case)
  local start = os.clock()
  local fault = muxq.within(case.may_be_long and SHORT_LEASH or LONG_LEASH, outcome_fault, target, case)
  local seconds = os.clock() - start
  return fault or (seconds > MOST_CPU_SECONDS and ("took %.1f s"):format(seconds)) or nil
end

return judge
