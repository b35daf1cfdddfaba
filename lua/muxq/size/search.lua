-- Finds the least or greatest position at which all requirements are met, in a logarithmic number of solves.
--
-- Each requirement may change its verdict once along the axis, in either direction: a larger buffer helps the loss
-- but harms the delay. Those that pull towards the wanted end cannot fix the answer, so the search finds the edge of
-- the others, and then asks whether everything holds there. It strides up from the low end before it bisects, since
-- small models are the cheap ones.
--
-- An unstable model meets nothing. A model that muxq refuses for another reason tells nothing: the search steers
-- round it, and raises its error if the answer would rest on it.

local search = {}

---@class (exact) muxq.size.Probe
---@field position number
---@field value number
---@field model? any
---@field measures? number[] by requirement; absent where the model was refused
---@field shortfalls? number[] by how much each requirement is missed; at most 0 where it is met
---@field failure? string the kind of the refusal
---@field problem? string its message

---@class (exact) muxq.size.Outcome
---@field edge muxq.size.Probe the answer if it meets everything; else the nearest miss
---@field beyond? muxq.size.Probe its neighbour, which fails; absent at the end of the axis
---@field exhausted? boolean nothing on the axis meets the requirements that fail at `edge`

---@param probe? muxq.size.Probe
---@return boolean
local function is_undecided(probe)
  return probe ~= nil and probe.failure ~= nil and probe.failure ~= "unstable"
end

---@param probe muxq.size.Probe
---@param chosen any[]
---@return boolean
local function meets(probe, chosen)
  for i in pairs(probe.shortfalls and chosen or {}) do
    if probe.shortfalls[i] > 0 then
      return false
    end
  end
  return probe.shortfalls ~= nil
end

---The requirements that a probe meets, or those that it misses.
---@param probe muxq.size.Probe
---@param met boolean
---@return boolean[]
local function those(probe, met)
  local chosen = {}
  for i, shortfall in ipairs(probe.shortfalls) do
    chosen[i] = (shortfall <= 0) == met or nil
  end
  return chosen
end

---Whether some requirement that `probe` misses is missed by clearly more at `other`.
---@param other? muxq.size.Probe
---@param probe muxq.size.Probe
---@return boolean
local function is_worse_at(other, probe)
  for i in pairs(other and other.shortfalls and those(probe, false) or {}) do
    if other.shortfalls[i] > probe.shortfalls[i] * (1 + 1e-6) then
      return true
    end
  end
  return false
end

---Neighbouring probes of which the higher is the first `is_past`; no higher one if the axis ends first.
---@param axis muxq.size.Axis
---@param probe_at function
---@param low muxq.size.Probe
---@param is_past function
---@return muxq.size.Probe
---@return muxq.size.Probe?
local function bracket(axis, probe_at, low, is_past)
  local high
  while true do
    local position
    if high then
      position = axis.between(low.position, high.position)
    elseif low.position < axis.last then
      position = axis.stride(low.position)
    end
    if not position then
      return low, high
    end
    local probe = probe_at(position)
    if is_past(probe, low) then
      high = probe
    else
      low = probe
    end
  end
end

---@param axis muxq.size.Axis
---@param probe_at function
---@param start muxq.size.Probe
---@param chosen any[]
---@return muxq.size.Outcome
local function first_meeting(axis, probe_at, start, chosen)
  local low, high = bracket(axis, probe_at, start, function(probe, below)
    return meets(probe, chosen) or (probe.failure ~= nil and below.failure == nil)
  end)
  if high and high.failure == "unstable" then
    return { edge = low, exhausted = true }
  end
  return { edge = high or low, beyond = high and low, exhausted = not high }
end

---A refused start does not show which way each requirement pulls. If no stride meets them all, the far end does.
---@param axis muxq.size.Axis
---@param probe_at function
---@param start muxq.size.Probe
---@param all muxq.Requirement[]
---@return muxq.size.Outcome
local function least_from_refused(axis, probe_at, start, all)
  local first_solved
  local outcome = first_meeting(axis, function(position)
    local probe = probe_at(position)
    first_solved = first_solved or probe.shortfalls and probe
    return probe
  end, start, all)
  if outcome.exhausted and outcome.edge.shortfalls and not is_worse_at(first_solved, outcome.edge) then
    return first_meeting(axis, probe_at, start, those(outcome.edge, true))
  end
  return outcome
end

---@param axis muxq.size.Axis
---@param probe_at fun(position: number): muxq.size.Probe
---@param requirements any[]
---@return muxq.size.Outcome
function search.least(axis, probe_at, requirements)
  local start = probe_at(axis.first)
  if meets(start, requirements) then
    return { edge = start }
  elseif start.shortfalls then
    return first_meeting(axis, probe_at, start, those(start, false))
  end
  return least_from_refused(axis, probe_at, start, requirements)
end

---@param axis muxq.size.Axis
---@param probe_at function
---@param start muxq.size.Probe
---@return muxq.size.Outcome
local function last_meeting(axis, probe_at, start)
  if start.shortfalls then
    local chosen = those(start, true)
    local low, high = bracket(axis, probe_at, start, function(probe)
      return not meets(probe, chosen) or is_worse_at(probe, start)
    end)
    if not is_worse_at(high, start) then
      return { edge = low, beyond = high }
    end
  end
  return { edge = start, exhausted = true }
end

---@param axis muxq.size.Axis
---@param probe_at fun(position: number): muxq.size.Probe
---@param requirements any[]
---@return muxq.size.Outcome
function search.greatest(axis, probe_at, requirements)
  local start, skipped = probe_at(axis.first), nil
  -- A tiny load can be too large a model: its gaps are long.
  while is_undecided(start) and start.position < axis.last do
    start, skipped = probe_at(axis.stride(start.position)), start
  end
  local outcome = last_meeting(axis, probe_at, start)
  if not skipped or meets(outcome.edge, requirements) then
    return outcome
  end
  -- The stride may have passed over the answer, so start again from the first model that is not refused.
  local refused, first = bracket(axis, probe_at, skipped, function(probe)
    return not is_undecided(probe)
  end)
  outcome = first and last_meeting(axis, probe_at, first)
  return outcome and meets(outcome.edge, requirements) and outcome or { edge = refused }
end

---The refused probe on which an outcome would rest, if any.
---@param outcome muxq.size.Outcome
---@return muxq.size.Probe?
function search.undecided(outcome)
  return is_undecided(outcome.edge) and outcome.edge or is_undecided(outcome.beyond) and outcome.beyond or nil
end

return search
