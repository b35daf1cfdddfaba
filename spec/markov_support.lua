-- An independent solution of the modulated queue: the whole chain of (slot, state, occupancy),
-- written out from the recursion and solved densely.
local muxq = require("muxq")

local markov_support = {}

local function stationary(p, n)
  local outflow = {}
  for k = n, 2, -1 do
    local total = 0
    for j = 1, k - 1 do
      total = total + (p[k][j] or 0)
    end
    outflow[k] = total
    for i = 1, k - 1 do
      local share = p[i][k]
      for j, chance in pairs(share and p[k] or {}) do
        if j < k then
          p[i][j] = (p[i][j] or 0) + share * chance / total
        end
      end
    end
  end
  local law, total = { 1 }, 1
  for k = 2, n do
    local inflow = 0
    for i = 1, k - 1 do
      inflow = inflow + law[i] * (p[i][k] or 0)
    end
    law[k] = inflow / outflow[k]
    total = total + law[k]
  end
  return law, total
end

local function add(list, key, weight)
  list[key] = (list[key] or 0) + weight
  list.total = (list.total or 0) + weight
end

local function delay_of(pattern, slot, place)
  local delay = 0
  while place > 0 do
    delay = delay + 1
    place = place - pattern[(slot + delay - 1) % #pattern + 1]
  end
  return delay
end

-- Calls visit(slot, state, occupancy, backlog) for every state of the chain.
local function each_state(model, visit)
  for slot = 1, #model.pattern do
    for state = 1, model.arrivals:states() do
      for level = 0, model.buffer do
        visit(slot, state, level, math.max(level - model.pattern[slot], 0))
      end
    end
  end
end

local function solve_chain(model)
  local transitions, laws, buffer = model.arrivals:transitions(), model.arrivals:arrivals(), model.buffer
  local function index(slot, state, level) -- a full buffer comes first, as it is always recurrent
    return ((buffer - level) * #model.pattern + slot - 1) * #laws + state
  end
  local p = {}
  each_state(model, function(slot, state, level, backlog)
    local row = {}
    for after = backlog, buffer do
      local chance = after < buffer and laws[state]:pmf(after - backlog) or laws[state]:tail(after - backlog - 1)
      for to, step in ipairs(transitions[state]) do
        row[index(slot % #model.pattern + 1, to, after)] = chance * step > 0 and chance * step or nil
      end
    end
    p[index(slot, state, level)] = row
  end)
  local law = stationary(p, #p)
  return function(slot, state, level)
    return law[index(slot, state, level)]
  end
end

-- Unnormalised laws by slot, with entry 0 for the whole frame. The arrivals are at most `most`, and
-- every state with a full buffer in slot 1 must be recurrent.
function markov_support.brute_force(model, most)
  local weight_of, laws, answers = solve_chain(model), model.arrivals:arrivals(), {}
  for slot = 0, #model.pattern do
    answers[slot] = { occupancy = {}, delay = {}, batch_delay = {}, loss = {}, batch_loss = {} }
  end
  each_state(model, function(slot, state, level, backlog)
    local weight = weight_of(slot, state, level)
    for _, answer in ipairs({ answers[0], answers[slot] }) do
      add(answer.occupancy, level, weight)
      add(answer.batch_loss, false, weight * laws[state]:pmf(0))
      for k = 1, most do
        local fits, delay = backlog + k <= model.buffer, delay_of(model.pattern, slot, backlog + k)
        add(answer.loss, not fits, weight * laws[state]:tail(k - 1))
        add(answer.batch_loss, not fits, weight * laws[state]:pmf(k))
        add(answer.delay, delay, fits and weight * laws[state]:tail(k - 1) or 0)
        add(answer.batch_delay, delay, fits and weight * laws[state]:pmf(k) or 0)
      end
    end
  end)
  return answers
end

local function random_weights(random, first, last)
  local weights, total = {}, 0
  for i = first, last do
    weights[i] = random() ^ 4
    total = total + weights[i]
  end
  for i = first, last do
    weights[i] = weights[i] / total
  end
  return weights
end

-- A process whose first state can bring `most` units.
function markov_support.random_process(random, states, most)
  local transitions, arrivals = {}, {}
  for state = 1, states do
    local high = state == 1 and most or random(0, most)
    transitions[state] = random_weights(random, 1, states)
    arrivals[state] = muxq.dist.pmf(random_weights(random, random(0, high), high))
  end
  return muxq.markov.modulated({ transitions = transitions, arrivals = arrivals })
end

return markov_support
