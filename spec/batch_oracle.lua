-- The batch queue straight from its definition, by a dense chain: slow, and independent of muxq.
-- A law is a table from values to probabilities.
local oracle = {}

local function add(law, value, mass)
  law[value] = (law[value] or 0) + mass
end

local function admitted(model, level, size)
  if level + size <= model.buffer then
    return size
  end
  return model.policy == "whole" and 0 or model.buffer - level
end

-- The law that the next batch finds.
function oracle.step(model, before)
  local after, following = {}, {}
  for level, mass in pairs(before) do
    for size, chance in pairs(model.size) do
      add(after, level + admitted(model, level, size), mass * chance)
    end
  end
  for level, mass in pairs(after) do
    for gap, chance in pairs(model.interarrival) do
      add(following, math.max(level - gap * model.servers, 0), mass * chance)
    end
  end
  return following
end

local function reachable(rows, start)
  local seen, list = { [start] = true }, { start }
  for _, level in ipairs(list) do
    for target in pairs(rows[level]) do
      if not seen[target] then
        seen[target], list[#list + 1] = true, target
      end
    end
  end
  return list
end

-- The smallest set of levels that can be reached from empty and never left.
local function closed_class(rows)
  local best = reachable(rows, 0)
  for _, level in ipairs(best) do
    local class = reachable(rows, level)
    best = #class < #best and class or best
  end
  table.sort(best)
  return best
end

local function normalised(law)
  local total = 0
  for _, mass in pairs(law) do
    total = total + mass
  end
  for value, mass in pairs(law) do
    law[value] = mass / total
  end
  return law
end

local function stationary(model)
  local rows = {}
  for level = 0, model.buffer do
    rows[level] = oracle.step(model, { [level] = 1 })
  end
  local states, outflow = closed_class(rows), {}
  for k = #states, 2, -1 do
    local level, row = states[k], rows[states[k]]
    row[level], outflow[k] = nil, 0
    for target, chance in pairs(row) do
      outflow[k] = outflow[k] + (target < level and chance or 0)
    end
    for i = 1, k - 1 do
      local other = rows[states[i]]
      for target, chance in pairs(other[level] and row or {}) do
        if target < level then
          add(other, target, other[level] * chance / outflow[k])
        end
      end
    end
  end
  local law = { [states[1]] = 1 }
  for k = 2, #states do
    for i = 1, k - 1 do
      add(law, states[k], law[states[i]] * (rows[states[i]][states[k]] or 0) / outflow[k])
    end
    normalised(law) -- or it may overflow
  end
  return law
end

-- Follows every unit of a batch that meets the law `before`.
function oracle.meet(model, before)
  local result = { after = {}, delay = {}, batch_delay = {}, batch_loss = 0 }
  local offered, lost = 0, 0
  for level, mass in pairs(before) do
    for size, chance in pairs(model.size) do
      local weight, taken = mass * chance, admitted(model, level, size)
      offered, lost = offered + weight * size, lost + weight * (size - taken)
      add(result.after, level + taken, weight)
      for position = level + 1, level + taken do
        add(result.delay, math.ceil(position / model.servers), weight)
      end
      if taken < size then
        result.batch_loss = result.batch_loss + weight
      elseif size > 0 then
        add(result.batch_delay, math.ceil((level + size) / model.servers), weight)
      end
    end
  end
  result.loss = offered > 0 and lost / offered or 0
  return result
end

function oracle.solve(model)
  local before = stationary(model)
  local result, occupancy = oracle.meet(model, before), {}
  for level, mass in pairs(result.after) do
    for gap, chance in pairs(model.interarrival) do
      for slot = 0, gap - 1 do
        add(occupancy, math.max(level - slot * model.servers, 0), mass * chance)
      end
    end
  end
  result.occupancy_at_arrival, result.occupancy = before, normalised(occupancy)
  normalised(result.delay)
  normalised(result.batch_delay)
  return result
end

return oracle
