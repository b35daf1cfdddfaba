-- An independent solver for the slotted specs: whole transition matrices, and units followed one by one.
local support = require("spec.support")

local oracle = {}

local function zeros(last)
  local list = {}
  for k = 0, last do
    list[k] = 0
  end
  return list
end

-- One slot of b' = min(max(b - served, 0) + x, buffer).
local function step(law, served, arrivals, buffer)
  local after = zeros(buffer)
  for b = 0, buffer do
    if law[b] > 0 then
      for x, chance in pairs(arrivals) do
        local next_b = math.min(math.max(b - served, 0) + x, buffer)
        after[next_b] = after[next_b] + law[b] * chance
      end
    end
  end
  return after
end

local function frame_matrix(pattern, arrivals, buffer)
  local matrix = {}
  for b = 0, buffer do
    local row = zeros(buffer)
    row[b] = 1
    for slot, served in ipairs(pattern) do
      row = step(row, served, arrivals[slot], buffer)
    end
    matrix[b] = row
  end
  return matrix
end

-- Removes states from the top down, and returns the lowest state of the closed class.
local function censor(matrix, buffer)
  for k = buffer, 1, -1 do
    local exits, outflow = matrix[k], 0
    for j = 0, k - 1 do
      outflow = outflow + exits[j]
    end
    if outflow == 0 then
      return k
    end
    for i = 0, k - 1 do
      local row = matrix[i]
      row[k] = row[k] / outflow
      for j = 0, row[k] > 0 and k - 1 or -1 do
        row[j] = row[j] + row[k] * exits[j]
      end
    end
  end
  return 0
end

function oracle.normalised(weights)
  local total, law = 0, {}
  for _, weight in pairs(weights) do
    total = total + weight
  end
  for k, weight in pairs(weights) do
    law[k] = weight / total
  end
  return total > 0 and law or nil
end

local function stationary(matrix, buffer)
  local root, law = censor(matrix, buffer), zeros(buffer)
  law[root] = 1
  for k = root + 1, buffer do
    for i = root, k - 1 do
      law[k] = law[k] + law[i] * matrix[i][k]
    end
  end
  return oracle.normalised(law)
end

-- The slots until each place in the queue has been served, for arrivals in `slot`.
local function delays_of_places(pattern, slot, buffer)
  local delays, waited = {}, 0
  while #delays < buffer do
    waited = waited + 1
    for _ = 1, math.min(pattern[(slot + waited - 1) % #pattern + 1], buffer) do
      delays[#delays + 1] = waited
    end
  end
  return delays
end

local function tally()
  return { delays = {}, lost = 0, offered = 0 }
end

local function record(tallies, delay, weight)
  for _, each in ipairs(tallies) do
    each.offered = each.offered + weight
    if delay then
      each.delays[delay] = (each.delays[delay] or 0) + weight
    else
      each.lost = each.lost + weight
    end
  end
end

-- The mean number of units, and of batches, at each place among a slot's arrivals, if those are one batch.
local function one_batch(arrivals)
  local units, batches = {}, {}
  for x, chance in pairs(arrivals) do
    batches[x] = x > 0 and chance or nil
    for place = 1, x do
      units[place] = (units[place] or 0) + chance
    end
  end
  return { units = units, batches = batches }
end

-- `arrivals` has a table of probabilities for each slot; `places` may say where units and batches stand in each.
function oracle.solve(pattern, arrivals, buffer, places)
  local law = stationary(frame_matrix(pattern, arrivals, buffer), buffer)
  local all = { occupancy = zeros(buffer), units = tally(), batches = tally() }
  for slot, served in ipairs(pattern) do
    all[slot] = { occupancy = law, units = tally(), batches = tally() }
    local delays, standing =
      delays_of_places(pattern, slot, buffer), places and places[slot] or one_batch(arrivals[slot])
    for b = 0, buffer do
      all.occupancy[b] = all.occupancy[b] + law[b] / #pattern
      for probe, counts in pairs(standing) do
        local tallies = { all[probe], all[slot][probe] }
        for place, count in pairs(counts) do
          place = math.max(b - served, 0) + place
          record(tallies, place <= buffer and delays[place], law[b] * count)
        end
      end
    end
    law = step(law, served, arrivals[slot], buffer)
  end
  return all
end

function oracle.same_law(expected, law, label)
  local covered = 0
  for k, chance in pairs(expected) do
    if chance > 1e-30 then
      support.close(chance, law:pmf(k), 1e-10, ("%s at %d"):format(label, k))
    end
    covered = covered + law:pmf(k)
  end
  support.close(1, covered, 1e-11, label .. " in all")
end

-- Holds a result against the oracle's, for one slot or for the whole frame.
function oracle.same_measures(all, link, slot, label)
  local expected = all[slot] or all
  oracle.same_law(expected.occupancy, link:occupancy(slot), label .. ": occupancy")
  for probe, prefix in pairs({ units = "", batches = "batch_" }) do
    local counted = expected[probe]
    local delays, loss = oracle.normalised(counted.delays), link[prefix .. "loss"](link, slot)
    if delays then
      oracle.same_law(delays, link[prefix .. "delay"](link, slot), ("%s: %sdelay"):format(label, prefix))
    end
    if counted.lost > 1e-45 * counted.offered then
      local offered = probe == "batches" and (slot and 1 or #all) or counted.offered -- empty batches count
      support.close(counted.lost / offered, loss, 1e-10, ("%s: %sloss"):format(label, prefix))
    else
      assert(loss < 2e-45, label .. ": a loss where there is none")
    end
  end
end

-- Two laws agree in their moments and all along their tails.
function oracle.same_tails(expected, actual, tolerance)
  support.close(expected:mean(), actual:mean(), tolerance, "mean")
  support.close(expected:variance(), actual:variance(), tolerance, "variance")
  for _, level in ipairs({ 0.5, 1e-3, 1e-9, 1e-18, 1e-28 }) do
    local at = expected:tail_quantile(level) - 1
    support.close(expected:tail(at), actual:tail(at), tolerance, "tail at " .. at)
  end
end

return oracle
