local independent = require("spec.cbr_support")
local muxq = require("muxq")
local support = require("spec.support")

local close, raises = support.close, support.raises
local METHODS = { "exact", "normal", "asymptotic", "md1" }

local function wait(sources, load, method)
  return muxq.cbr({ sources = sources, load = load, method = method }):wait()
end

local function near(expected, actual, distance, label)
  assert(math.abs(actual - expected) <= distance, ("%s: expected %g, got %g"):format(label, expected, actual))
end

describe("muxq.cbr", function()
  it("matches values computed to high precision", function()
    local small, large, huge = wait(24, 0.99), wait(2000, 0.99), wait(100000, 0.999)
    close(2.324464343307, small:mean())
    close(1.560151665112, small:std())
    close(0.94875, small:tail(0))
    close(1.198028917825e-25, small:tail(21))
    close(11.68276439434, small:tail_quantile(1e-6))
    close(6.659247712014e-28, large:tail(240))
    close(107.5787717429, large:tail_quantile(1e-6))
    close(99.00156500069, huge:std())
    close(0.09002415436594, huge:tail(300))
    close(1.362102041705e-21, huge:tail(1500.5))
    close(6.018517662001812e-30, wait(1e8, 1):tail(58000.5))
  end)

  it("keeps within its own estimate of the error", function()
    local model = muxq.cbr({ sources = 700, load = 1 })
    close(6.554010229726363e-243, model:wait():tail(420.25), model:error())
    assert.is_true(muxq.cbr({ sources = 1e8, load = 1 }):error() < 1e-9)
  end)

  it("agrees with the sum of Roberts and Virtamo", function()
    local random = support.random(1)
    for _ = 1, 300 do
      local sources, load = random(2, 3000), math.min(1, 1.1 * random())
      local x = wait(sources, load):tail_quantile(10 ^ (-200 * random() ^ 2))
      close(independent.tail(sources, sources / load, x), wait(sources, load):tail(x))
    end
  end)

  it("agrees with a simulation of random phases", function()
    local waits = independent.simulate({ { sources = 12, period = 14, duration = 1 } }, 14, 3000, support.random(2))[1]
    for _, x in ipairs({ 0, 0.7, 2 }) do
      close(muxq.cbr({ sources = 12, period = 14 }):wait():tail(x), independent.share_above(waits, x), 0.05)
    end
  end)

  it("has closed forms for one and two sources", function()
    for _, method in ipairs({ "exact", "normal" }) do
      local alone = wait(1, 1, method)
      assert.same({ 0, 0, 0, 0, 1 }, { alone:tail(0), alone:max(), alone:moment(3), alone:quantile(0.9), alone:cdf(0) })
    end
    local pair = wait(2, 0.5)
    close(0.25 * 0.7, pair:tail(0.3))
    close(0.25, pair:pdf(0.3))
    close(0.25 / 65, pair:moment(64))
    close(0.6, pair:tail_quantile(0.1))
    assert.same({ 0, 1 }, { pair:tail_quantile(0.25), pair:max() })
  end)

  it("keeps the small probabilities of a short wait at full load", function()
    close(1e-8, wait(1e8, 1):cdf(0))
    close(1.5e-8 * math.exp((1e8 - 2) * (0.5e-8 - 0.125e-16)), wait(1e8, 1):cdf(0.5))
    close(1e-290 * 23 / 24, wait(24, 1e-290):tail(0))
  end)

  for _, method in ipairs(METHODS) do
    it("has a density, moments and quantiles that fit the tail with method " .. method, function()
      local law = wait(20, 0.6, method)
      local function moment(order)
        return independent.integral(function(x)
          return order * x ^ (order - 1) * law:tail(x)
        end, 60, 1 / 16)
      end
      for order = 1, 5 do
        close(moment(order), law:moment(order))
      end
      local function density(x)
        return law:pdf(x)
      end
      close(law:tail(0) - law:tail(5), independent.integral(density, 5, 1 / 32))
      for _, eps in ipairs({ 0.51, 0.3, 1e-6, 1e-20 }) do
        close(eps, law:tail(law:tail_quantile(eps)))
      end
      assert.is_true(law:tail(law:tail_quantile(1e-9)) <= 1e-9)
      assert.same({ 0, 0, 1 }, { law:tail(1e308), law:pdf(1e308), law:cdf(1e308) })
    end)

    it("is smooth where short waits give way to long ones with method " .. method, function()
      for _, load in ipairs({ 0.3, 0.99, 1 - 1e-12 }) do
        local law = wait(1e8, load, method)
        for _, measure in ipairs({ "tail", "cdf", "pdf" }) do
          close(law[measure](law, 256 - 1e-12), law[measure](law, 256), 1e-10, measure)
        end
      end
    end)
  end

  it("solves 100,000,000 sources, where the heavy-traffic formula is all but exact", function()
    local exact, limit = wait(1e8, 1), wait(1e8, 1, "asymptotic")
    close(math.sqrt(math.pi * 1e8 / 8), limit:mean())
    near(limit:mean() - 2 / 3, exact:mean(), 1e-3, "mean")
    close(limit:moment(7), exact:moment(7), 1e-3)
    near(limit:tail_quantile(1e-30), exact:tail_quantile(1e-30), 1, "quantile")
    close(1e-5, exact:cdf(exact:quantile(1e-5)))
  end)

  it("gives the exact M/D/1 law", function()
    close(0.9195992901257, wait(100, 0.95, "md1"):tail(0.5))
    close(1.341286942497e-09, wait(100, 0.95, "md1"):tail(200.5))
    close(1.969417475649e-23, wait(100, 0.3, "md1"):tail(25))
    local load = 1 - 2 ^ -40
    close(load / (2 * (1 - load)), wait(5, load, "md1"):mean())
    close((1 - load) * math.exp(load / 2), wait(5, load, "md1"):cdf(0.5))
    close(math.exp(-20), wait(5, load, "md1"):tail(10 * 2 ^ 40))
  end)

  it("sizes the buffer for a probability of disruption", function()
    local model = muxq.cbr({ sources = 2000, load = 0.99 })
    assert.same(
      { 99, 109, 2000, 2000 },
      { model:buffer_for(1e-5), model:buffer_for(1e-6), model:buffer_for(0), model:max_buffer() }
    )
    assert.equal(1, model:buffer_for(1))
    assert.equal(11, model:buffer_for(model:wait():tail(10) * (1 + 1e-14)))
    assert.equal(24, muxq.cbr({ sources = 24, load = 0.99, method = "md1" }):buffer_for(1e-6))
  end)

  it("describes itself", function()
    local model = muxq.cbr({ sources = 24, period = 30 })
    assert.same({ 0.8, 0.8, 30 }, { model:load(), model:carried_load(), model:period() })
    close(model:wait():mean() + 1, model:delay():mean())
    assert.equal("cbr: 24 sources, period 30, load 0.8, exact", tostring(model))
  end)

  it("refuses bad input", function()
    for _, case in ipairs({
      { "unstable", { sources = 24, load = 1.01 }, "at most 1" },
      { "unstable", { sources = 24, period = 23.9 }, "23.9" },
      { "unstable", { sources = 24, load = 1, method = "md1" }, "below 1" },
      { "invalid", { sources = 2.5, load = 0.5 }, "sources" },
      { "invalid", { sources = -1, load = 0.5 }, "sources" },
      { "invalid", { sources = 2, load = 0 / 0 }, "load" },
      { "invalid", { sources = 2, load = 0.5, period = 4 }, "either" },
      { "invalid", { sources = 2 }, "either" },
      { "invalid", { sources = 2, load = 0.5, method = "fast" }, "method" },
      { "invalid", { source = 2, load = 0.5 }, "sources" },
      { "limit", { sources = 1e8 + 1, load = 0.5 }, "sources" },
      { "limit", { sources = 100, load = 1e-308 }, "period" },
    }) do
      raises(case[1], function()
        muxq.cbr(case[2])
      end, case[3])
    end
  end)
end)

describe("the tables of Dron, Ramamurthy and Sengupta", function()
  local LOADS = { 0.99, 0.98, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3 }

  local function check_column(sources, method, column, distance, measure, argument)
    for i, printed in ipairs(column) do
      local law = wait(sources, LOADS[i], method)
      near(printed, law[measure](law, argument), distance, ("%s %s at load %g"):format(method, measure, LOADS[i]))
    end
  end

  it("Table 1: means and standard deviations", function()
    for _, column in ipairs({
      {
        24,
        "exact",
        "mean",
        { 2.32446, 2.23933, 2.00481, 1.67404, 1.18216, 0.84434, 0.60487, 0.4299, 0.29841, 0.19704 },
      },
      {
        24,
        "exact",
        "std",
        { 1.56015, 1.5501, 1.5084, 1.41472, 1.19719, 0.98825, 0.80605, 0.65141, 0.51975, 0.40496 },
      },
      {
        24,
        "asymptotic",
        "mean",
        { 2.95357, 2.84398, 2.55133, 2.16062, 1.62328, 1.28048, 1.04792, 0.88213, 0.7591, 0.66476 },
      },
      {
        24,
        "asymptotic",
        "std",
        { 1.60236, 1.59582, 1.55856, 1.465, 1.25429, 1.06812, 0.9175, 0.79766, 0.70191, 0.62457 },
      },
      {
        24,
        "md1",
        "std",
        { 49.83197, 24.83105, 9.82768, 4.82182, 2.3094, 1.46249, 1.03078, 0.76376, 0.57735, 0.43448 },
      },
      {
        2000,
        "exact",
        "mean",
        { 19.77569, 15.05853, 8.19661, 4.2994, 1.97567, 1.16025, 0.74767, 0.499, 0.33287, 0.21407 },
      },
      {
        2000,
        "exact",
        "std",
        { 13.51087, 11.74851, 7.65411, 4.45654, 2.26447, 1.45087, 1.02664, 0.76202, 0.57655, 0.4341 },
      },
      -- The printed moments at loads of 0.7 and below are artefacts of rounding.
      { 2000, "asymptotic", "mean", { 20.27822, 15.51478, 8.65392, 4.78043, 2.46985 } },
      { 2000, "asymptotic", "std", { 13.53614, 11.77707, 7.72768, 4.58921, 2.44091 } },
    }) do
      check_column(column[1], column[2], column[4], 1e-3, column[3])
    end
  end)

  it("Tables 2 and 3: percentiles", function()
    for _, column in ipairs({
      { 24, "exact", 1e-5, { 10.67, 10.59, 10.35, 9.95, 9.1, 8.21, 7.3, 6.38, 5.47, 4.57 } },
      { 24, "exact", 1e-6, { 11.68, 11.6, 11.37, 10.99, 10.17, 9.28, 8.36, 7.39, 6.42, 5.43 } },
      { 24, "asymptotic", 1e-5, { 11.63, 11.52, 11.17, 10.61, 9.6, 8.69, 7.9, 7.2, 6.58, 6.05 } },
      { 24, "asymptotic", 1e-6, { 12.75, 12.63, 12.29, 11.73, 10.69, 9.76, 8.94, 8.2, 7.54, 6.97 } },
      { 2000, "exact", 1e-5, { 97.35, 88.87, 67.98, 45.58, 25.05, 16.36, 11.7, 8.78, 6.76, 5.24 } },
      { 2000, "exact", 1e-6, { 107.52, 98.96, 77.35, 53.17, 29.83, 19.62, 14.06, 10.59, 8.16, 6.35 } },
      { 2000, "asymptotic", 1e-5, { 97.76, 89.14, 68.37, 46.67, 26.96, 18.61, 14.14, 11.38, 9.52, 8.17 } },
      { 2000, "asymptotic", 1e-6, { 107.89, 99.15, 77.68, 54.25, 31.97, 22.19, 16.89, 13.61, 11.39, 9.79 } },
    }) do
      check_column(column[1], column[2], column[4], 0.1, "tail_quantile", column[3])
    end
  end)
end)

describe("muxq.cbr_calls", function()
  -- Erlang's law, and the same weighted by the number of calls.
  local function weights(erlangs, trunks)
    local seen, term, total, cells = {}, 1, 1, 0
    for calls = 1, trunks do
      term = term * erlangs / calls
      seen[calls], total, cells = calls * term, total + term, cells + calls * term
    end
    for calls = 1, trunks do
      seen[calls] = seen[calls] / cells
    end
    return seen, term / total
  end

  it("matches values computed to high precision", function()
    local model = muxq.cbr_calls({ erlangs = 80, trunks = 100, period = 110 })
    close(0.4289262302971, model:wait():tail(1))
    close(1.336138605361e-07, model:wait():tail(20))
    close(0.003992028604553, model:blocking())
    close(80 / 110, model:load())
    close(80 * (1 - model:blocking()) / 110, model:carried_load())
    close(2 * (80 * 110 / 1e7) * (1 - model:blocking()), model:error_bound(1e7))
    assert.equal(100, model:max_buffer())
    assert.truthy(tostring(model):find("80 erlangs on 100 trunks", 1, true))
  end)

  for _, method in ipairs(METHODS) do
    it("is the mixture of fixed models with method " .. method, function()
      for _, case in ipairs({ { 3, 1, 2 }, { 0.01, 6, 6.5 }, { 30, 20, 21 }, { 450, 500, 500.5 } }) do
        local erlangs, trunks, period = case[1], case[2], case[3]
        local model = muxq.cbr_calls({ erlangs = erlangs, trunks = trunks, period = period, method = method })
        local seen, blocking = weights(erlangs, trunks)
        close(blocking, model:blocking())
        for _, ask in ipairs({ { "tail", 2.5 }, { "tail", 260 }, { "pdf", 260 }, { "cdf", 0.5 }, { "moment", 3 } }) do
          local mixed = 0
          for calls, weight in ipairs(seen) do
            local law = muxq.cbr({ sources = calls, period = period, method = method }):wait()
            mixed = mixed + weight * law[ask[1]](law, ask[2])
          end
          close(mixed, model:wait()[ask[1]](model:wait(), ask[2]), 1e-10, ask[1])
        end
      end
    end)
  end

  it("solves 100,000 trunks at any traffic", function()
    local function calls(erlangs)
      return muxq.cbr_calls({ erlangs = erlangs, trunks = 1e5, period = 1e5 })
    end
    close(wait(1e5, 1):tail(1500), calls(1e15):wait():tail(1500), 1e-8)
    close(wait(1, 0.5, "md1"):tail(40), calls(5e4):wait():tail(40))
    close(math.sqrt(2 / (math.pi * 1e5)), calls(1e5):blocking(), 0.01)
    assert.same({ 0, 0, 1 }, { calls(0):blocking(), calls(0):wait():tail(0), calls(0):buffer_for(1e-9) })
  end)

  it("refuses bad input", function()
    for _, case in ipairs({
      { "unstable", { erlangs = 1, trunks = 11, period = 10 }, "trunks" },
      { "unstable", { erlangs = 1, trunks = 10, period = 10, method = "md1" }, "below 1" },
      { "invalid", { erlangs = -1, trunks = 5, period = 10 }, "erlangs" },
      { "invalid", { erlangs = 1, trunks = 5.5, period = 10 }, "trunks" },
      { "invalid", { erlangs = 1, trunks = 5 }, "period" },
      { "limit", { erlangs = 1, trunks = 2e6, period = 3e6 }, "trunks" },
    }) do
      raises(case[1], function()
        muxq.cbr_calls(case[2])
      end, case[3])
    end
  end)
end)
