local markov_support = require("spec.markov_support")
local muxq = require("muxq")
local support = require("spec.support")

local close, raises, dist, markov = support.close, support.raises, muxq.dist, muxq.markov
local queue = require("muxq.core").markov_queue

local function on_off(sources, t01, t10)
  return markov.on_off({ sources = sources, t01 = t01, t10 = t10 })
end

local function two_states(up, down, quiet, busy)
  return markov.modulated({ transitions = { { 1 - up, up }, { down, 1 - down } }, arrivals = { quiet, busy } })
end

local function same_law(expected, actual, tolerance)
  close(expected:mean(), actual:mean(), tolerance, "mean")
  close(expected:variance(), actual:variance(), tolerance, "variance")
  for _, eps in ipairs({ 0.3, 1e-3, 1e-12, 1e-29 }) do
    local k = expected:tail_quantile(eps) - 1
    close(expected:tail(k), actual:tail(k), tolerance, "tail")
    close(expected:pmf(k + 1), actual:pmf(k + 1), tolerance, "pmf")
  end
end

local function same_queue(expected, actual, slot)
  for _, measure in ipairs({ "occupancy", "delay", "batch_delay" }) do
    same_law(expected[measure](expected, slot), actual[measure](actual, slot))
  end
end

describe("the modulated queue", function()
  it("gives independently computed values", function()
    local r = queue({ buffer = 64, arrivals = on_off(8, 0.1, 0.9) })
    close(6.127384068189e-15, r:loss())
    close(1.540910634178e-14, r:occupancy():tail(63))
    close(4.287499999875, r:delay():variance())
    r = queue({ buffer = 64, arrivals = on_off(8, 0.01, 0.09) })
    close(0.03083599338382, r:loss())
    close(370.5702449813, r:occupancy():variance())
    close(0.04270478874135, r:delay():tail(63))
    r = queue({ pattern = { 5 }, buffer = 60, arrivals = on_off(20, 0.05, 0.3) })
    close(1.560852762351e-08, r:loss())
    close(3.193655910966, r:occupancy():mean())
    close(1.724100495171e-07, r:delay():tail(11))
  end)

  it("agrees with the whole chain, in every slot of random frames", function()
    local random = support.random(7)
    for _ = 1, 60 do
      local most, pattern = random(4, 7), { random(1, 3) }
      for slot = 2, random(1, 3) do
        pattern[slot] = random(0, 3)
      end
      local arrivals = markov_support.random_process(random, random(1, 3), most)
      local model = { pattern = pattern, arrivals = arrivals, buffer = random(1, 3) ^ 2 + random(6, 9) }
      model.buffer = random() < 0.2 and random(1, 4) or model.buffer
      local r = queue(model)
      for index, answer in pairs(markov_support.brute_force(model, most)) do
        local slot = index > 0 and index or nil
        for measure, weights in pairs(answer) do
          if measure:find("loss") then
            close((weights[true] or 0) / weights.total, r[measure](r, slot), 1e-11, measure)
          elseif weights.total > 0 then
            local law = r[measure](r, slot)
            for k = 0, 3 * model.buffer do
              close((weights[k] or 0) / weights.total, law:pmf(k), 1e-11, measure)
            end
          end
        end
      end
    end
  end)

  it("agrees with the whole chain where the levels have settled, below and above a load of 1", function()
    for _, capacity in ipairs({ 1, 2, 3 }) do
      local model = { pattern = { capacity }, arrivals = on_off(4, 0.3, 0.4), buffer = 90 }
      local expected, r = markov_support.brute_force(model, 4)[0], queue(model)
      close(expected.loss[true] / expected.loss.total, r:loss())
      for k = 0, 90 do
        close(expected.occupancy[k] / expected.occupancy.total, r:occupancy():pmf(k))
      end
    end
  end)

  it("has the closed-form mean of on/off sources, from light load to near saturation", function()
    for _, load in ipairs({ 1e-6, 0.3, 0.99, 0.9999 }) do
      for _, t10 in ipairs({ 0.5, 0.01 }) do
        local on = load / 8
        local t01 = t10 * on / (1 - on)
        local expected = load + 7 / 16 * load ^ 2 / (1 - load) * (2 / (t01 + t10) - 1)
        close(expected, queue({ arrivals = on_off(8, t01, t10) }):occupancy():mean(), 1e-10)
      end
    end
  end)

  it("has the same laws without a buffer as with one that is never reached", function()
    local pairs_of_units = two_states(0.1, 0.3, dist.deterministic(0), dist.pmf({ [2] = 0.5, [6] = 0.5 }))
    for _, model in ipairs({
      { pattern = { 3 }, arrivals = on_off(10, 0.02, 0.06) },
      { pattern = { 2, 0, 5 }, arrivals = two_states(0.05, 0.2, dist.poisson(1), dist.geometric(3)) },
      { pattern = { 2 }, arrivals = pairs_of_units },
      { pattern = { 4, 0 }, arrivals = pairs_of_units },
      { pattern = { 2 }, arrivals = on_off(6, 0.04, 0.081) },
    }) do
      local unlimited = queue(model)
      model.buffer = 2 * unlimited:occupancy():tail_quantile(1e-30)
      local limited = queue(model)
      same_queue(limited, unlimited)
      same_queue(limited, unlimited, #model.pattern)
      assert.equal(0, unlimited:loss())
    end
  end)

  it("solves arrivals on a lattice near saturation", function()
    local function mean(size)
      local arrivals = two_states(0.01, 0.010002, dist.deterministic(0), dist.deterministic(2 * size))
      return queue({ pattern = { size }, arrivals = arrivals }):occupancy():mean()
    end
    close(3 * mean(1), mean(3))
  end)

  it("keeps Little's law and the balance of work on a long frame", function()
    local pattern = ("1"):rep(400) .. ("0"):rep(400)
    for _, buffer in ipairs({ 150, false }) do
      local r = queue({ pattern = pattern, arrivals = on_off(4, 0.04, 0.46), buffer = buffer or nil })
      close(r:occupancy():mean(), r:delay():mean() * r:carried_load() / 2)
      close(r:delay():mean() - 1, r:wait():mean())
      local busy = 0
      for slot = 1, 400 do
        busy = busy + r:occupancy(slot):tail(0) / 400
      end
      close(busy, r:carried_load())
    end
  end)

  it("solves long frames at any load as the queue with independent arrivals does", function()
    local pattern = ("1"):rep(130) .. ("0"):rep(71)
    for _, case in ipairs({ { 0.2 }, { 0.999 }, { 0.99, 400 }, { 1, 300 }, { 1.2, 500 } }) do
      -- Sources that forget their state in one slot are binomial.
      local on = case[1] * 130 / 201 / 16
      local modulated = queue({ pattern = pattern, buffer = case[2], arrivals = on_off(16, on, 1 - on) })
      local independent =
        muxq.slotted({ pattern = pattern, buffer = case[2], arrivals = dist.binomial({ n = 16, p = on }) })
      same_queue(independent, modulated)
      close(independent:loss(), modulated:loss())
    end
  end)

  it("gives the same laws by repeating the frame as by removing levels", function()
    -- The same sources, with enough states more that level reduction would be too costly.
    for _, buffer in ipairs({ 250, false }) do
      local model = { pattern = { 3, 3, 0, 2, 0, 0, 1 }, arrivals = on_off(3, 0.07, 0.1), buffer = buffer or nil }
      local reduced, silent = queue(model), two_states(0.5, 0.5, dist.deterministic(0), dist.deterministic(0))
      model.arrivals = markov.superpose(model.arrivals, silent, silent, silent, silent)
      same_queue(reduced, queue(model))
      close(reduced:loss(), queue(model):loss())
    end
  end)

  it("is symmetric about a half-full buffer, where the levels are too many to hold and are removed twice", function()
    local occupancy = queue({ pattern = { 3 }, arrivals = on_off(6, 1e-6, 1e-6), buffer = 140003 }):occupancy()
    for _, level in ipairs({ 10, 8000, 60000 }) do
      close(occupancy:pmf(3 + level), occupancy:pmf(140003 - level))
    end
  end)

  it("follows whole messages of Poisson batches", function()
    local messages = dist.poisson_batches({ rate = 0.1, size = dist.deterministic(3) })
    local r = queue({ arrivals = markov.superpose(messages) })
    close(r:delay():mean() + 1, r:batch_delay():mean())
    r = queue({ arrivals = markov.superpose(messages), pattern = { 4 }, buffer = 4 })
    close(1 - (1 - math.exp(-0.1)) / 0.1, r:batch_loss())
  end)

  it("solves overload, even where the queue never falls", function()
    local r = queue({ arrivals = on_off(30, 0.9, 0.01), buffer = 3000 })
    close(1 - 1 / r:load(), r:loss())
    close(3000, r:occupancy():mean())
    r = queue({ arrivals = on_off(3, 0.5, 0), pattern = "10", buffer = 40 })
    close(5 / 6, r:loss())
    assert.equal(1, r:occupancy():pmf(40))
    r = queue({
      arrivals = two_states(0.5, 0.5, dist.deterministic(2), dist.deterministic(3)),
      pattern = { 2 },
      buffer = 9,
    })
    close(0.2, r:loss())
  end)

  it("starts empty where the backlog only goes round in a cycle", function()
    local r =
      queue({ arrivals = two_states(1, 1, dist.deterministic(0), dist.deterministic(4)), pattern = { 2 }, buffer = 50 })
    close(0.5, r:occupancy():pmf(2))
    close(0.5, r:occupancy():pmf(4))
    assert.equal(0, r:loss())
  end)

  it("averages over the phase of a periodic chain against the frame", function()
    local r = queue({ arrivals = on_off(1, 1, 1), pattern = { 2, 0 } })
    close(0.5, r:delay():pmf(1))
    close(0.5, r:delay():pmf(2))
    r = queue({ arrivals = on_off(2, 1, 1), pattern = { 1 }, buffer = 1 })
    close(0.25, r:loss())
  end)

  it("mixes closed classes, each of which must be stable", function()
    local laws = { dist.poisson(0.2), dist.poisson(0.9) }
    local mixed = markov.modulated({ transitions = { { 1, 0 }, { 0, 1 } }, arrivals = laws, initial = { 0.75, 0.25 } })
    local function mean(load)
      return load + load ^ 2 / 2 / (1 - load)
    end
    close(0.75 * mean(0.2) + 0.25 * mean(0.9), queue({ arrivals = mixed }):occupancy():mean())
    raises("unstable", function()
      queue({ arrivals = mixed, pattern = "10" })
    end, "1.8", "class")
  end)

  it("knows the greatest occupancy and delay, however unlikely they are", function()
    local r = queue({ arrivals = on_off(20, 0.01, 0.9), pattern = { 9, 0 }, buffer = 9000 })
    assert.same({ 9000, 2000, 1999 }, { r:occupancy():max(), r:delay():max(), r:delay(2):max() })
    r = queue({ arrivals = on_off(100, 0.01, 0.9), pattern = { 100 } })
    assert.same({ 100, 1 }, { r:occupancy():max(), r:delay():max() })
  end)

  it("handles silence and a buffer of nothing", function()
    local r = queue({ arrivals = on_off(5, 0, 0.5), buffer = 3 })
    assert.same({ 0, 0, 0, 0 }, { r:loss(), r:batch_loss(), r:carried_load(), r:occupancy():mean() })
    raises("invalid", function()
      r:delay()
    end, "accepted")
    assert.equal(1, queue({ arrivals = on_off(5, 0.1, 0.5), buffer = 0 }):loss())
  end)

  it("takes 100 sources with a buffer of 10,000", function()
    local r = queue({ arrivals = on_off(100, 0.0001, 0.01), buffer = 10000 })
    close(r:occupancy():tail(0), r:carried_load())
    close(r:occupancy():mean(), r:delay():mean() * r:carried_load())
    assert.is_true(r:loss() > 1e-5 and r:error() < 1e-10)
  end)

  it("refuses what it cannot solve", function()
    local sources = on_off(4, 0.1, 0.1)
    raises("unstable", function()
      queue({ arrivals = sources, pattern = { 4, 0 } })
    end, "load is 1", "2 units")
    raises("invalid", function()
      queue({ arrivals = sources, buffer = 2.5 })
    end, "buffer")
    raises("invalid", function()
      queue({ arrivals = sources, buffer = 5 }):delay(2)
    end, "slot")
    raises("limit", function()
      queue({ arrivals = sources, buffer = 1e12 })
    end, "buffer")
    raises("limit", function()
      queue({ arrivals = markov.superpose(dist.poisson(1e9)), pattern = { 1e9, 1e9 }, buffer = 1e12 })
    end, "units")
  end)

  it("finds a loss far below 1e-30, from one huge batch or at the end of a long tail", function()
    for _, model in ipairs({ { dist.geometric({ mean = 1e-5, min = 0 }), 30 }, { dist.poisson(0.998), 60000 } }) do
      local law, buffer = model[1], model[2]
      local expected = muxq.batch({ interarrival = dist.deterministic(1), size = law, buffer = buffer }):loss()
      local process = muxq.markov.modulated({ transitions = { { 1 } }, arrivals = { law } })
      assert.is_true(expected > 0 and expected < 1e-100)
      support.close(expected, muxq.slotted({ arrivals = process, buffer = buffer }):loss())
    end
  end)

  it("does not take a tail near a lattice for a plain geometric one", function()
    for _, share in ipairs({ 0.05, 0.088, 0.12, 0.155 }) do
      local law = dist.weights({ [0] = 1 - share, [4] = share, [5] = 1e-20 })
      local process = markov.modulated({ transitions = { { 1 } }, arrivals = { law } })
      local expected = muxq.slotted({ pattern = "110", arrivals = law }):occupancy()
      local level = expected:tail_quantile(1e-28)
      close(expected:tail(level), muxq.slotted({ pattern = "110", arrivals = process }):occupancy():tail(level))
    end
  end)
end)
