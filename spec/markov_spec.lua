local markov_support = require("spec.markov_support")
local muxq = require("muxq")
local support = require("spec.support")

local close, raises, dist, markov = support.close, support.raises, muxq.dist, muxq.markov

local function on_off(sources, t01, t10)
  return markov.on_off({ sources = sources, t01 = t01, t10 = t10 })
end

describe("markov.on_off", function()
  it("has a binomial marginal and geometric correlations", function()
    local sources = on_off(12, 0.02, 0.08)
    assert.equal(13, sources:states())
    close(2.4, sources:mean())
    close(1.92, sources:variance())
    close(0.2 ^ 12, sources:marginal():pmf(12))
    close(0.08 ^ 12, sources:transitions()[13][1])
    for _, lag in ipairs({ 0, 1, 2, 7, 100, 1001 }) do
      close(0.9 ^ lag, sources:autocorrelation(lag))
    end
  end)

  it("has the closed-form index of dispersion", function()
    for _, rate in ipairs({ 1.5, 0.1, 1e-4 }) do
      local sources, memory = on_off(5, 0.4 * rate, 0.6 * rate), 1 - rate
      local limit = 0.6 * (1 + memory) / rate
      close(limit, sources:index_of_dispersion())
      for _, slots in ipairs({ 1, 2, 13, 5000, 1e9 }) do
        local shortfall = 1.2 * memory * (1 - memory ^ slots) / (slots * rate ^ 2)
        close(limit - shortfall, sources:index_of_dispersion(slots), 1e-7)
      end
    end
  end)

  it("has the same limit of dispersion for few sources and for many", function()
    for _, sources in ipairs({ 1, 300 }) do
      close(0.75 * (2 / 4e-7 - 1), on_off(sources, 1e-7, 3e-7):index_of_dispersion())
    end
  end)

  it("takes switching probabilities of 0 and 1", function()
    assert.equal(0, on_off(3, 0, 0.5):mean())
    assert.equal(3, on_off(3, 0.5, 0):mean())
    assert.equal(0, on_off(3, 0.5, 0):autocorrelation(4))
    local alternating = on_off(4, 1, 1)
    close(-1, alternating:autocorrelation(101))
    assert.near(0, alternating:index_of_dispersion(), 1e-14)
  end)

  it("refuses bad options", function()
    raises("invalid", function()
      on_off(3, 0, 0)
    end, "both 0")
    raises("invalid", function()
      on_off(3, 1.5, 0.1)
    end, "t01")
    raises("limit", function()
      on_off(1e6, 0.1, 0.1)
    end, "sources")
  end)
end)

describe("markov.modulated", function()
  local laws = { dist.poisson(1), dist.poisson(5) }

  it("ignores transient states", function()
    local process = markov.modulated({ transitions = { { 0.5, 0.5 }, { 0, 1 } }, arrivals = laws })
    assert.same({ 0, 1 }, process:stationary())
    close(1, process:index_of_dispersion())
    assert.equal(5, process:arrivals()[2]:mean())
    assert.is_nil(process:grain())
  end)

  it("needs the start of a chain with several closed classes", function()
    local options = { transitions = { { 1, 0 }, { 0, 1 } }, arrivals = laws }
    raises("invalid", function()
      markov.modulated(options)
    end, "2 closed classes", "initial")
    options.initial = { 0.5, 0.5 }
    local process = markov.modulated(options)
    close(4 / 7, process:autocorrelation(1000))
    assert.equal(math.huge, process:index_of_dispersion())
  end)

  it("names the entry that is wrong", function()
    for text, options in pairs({
      ["transitions[2] sums to 0.9"] = { transitions = { { 0, 1 }, { 0.5, 0.4 } }, arrivals = laws },
      ["transitions[1][2] is NaN"] = { transitions = { { 0, 0 / 0 }, { 0, 1 } }, arrivals = laws },
      ["transitions[1] has 1 entries"] = { transitions = { { 1 }, { 1 } }, arrivals = laws },
      ["arrivals has 2 entries"] = { transitions = { { 1 } }, arrivals = laws },
      ["arrivals[1]"] = { transitions = { { 1 } }, arrivals = { dist.exponential(1) } },
      ["at least one row"] = { transitions = {}, arrivals = {} },
      ["'transitions'"] = { transition = { { 1 } } },
    }) do
      raises("invalid", function()
        markov.modulated(options)
      end, text)
    end
  end)
end)

describe("markov.superpose", function()
  it("adds means and covariances", function()
    local random = support.random(3)
    local a, b = markov_support.random_process(random, 3, 5), markov_support.random_process(random, 4, 2)
    local sum = markov.superpose(a, dist.poisson(2), b)
    assert.equal(12, sum:states())
    close(a:mean() + b:mean() + 2, sum:mean())
    local function covariance(process)
      return process:autocorrelation(3) * process:variance()
    end
    close(covariance(a) + covariance(b), covariance(sum))
    close(
      a:index_of_dispersion() * a:mean() + b:index_of_dispersion() * b:mean() + 2,
      sum:index_of_dispersion() * sum:mean()
    )
  end)

  it("queues like the sources counted together", function()
    local function loss(arrivals)
      return require("muxq.core").markov_queue({ pattern = { 2 }, buffer = 80, arrivals = arrivals }):loss()
    end
    close(loss(on_off(5, 0.1, 0.3)), loss(on_off(2, 0.1, 0.3) + on_off(3, 0.1, 0.3)))
  end)

  it("refuses other values and too many states", function()
    raises("invalid", function()
      markov.superpose(on_off(1, 0.5, 0.5), 3)
    end, "argument 2")
    raises("invalid", markov.superpose, "argument 1")
    raises("limit", function()
      markov.superpose(on_off(99, 0.5, 0.5), on_off(99, 0.5, 0.5))
    end, "10000 states")
  end)
end)

describe("a process", function()
  it("is told apart from other values, and describes itself", function()
    assert.is_true(markov.is_process(on_off(1, 0.5, 0.5)))
    assert.is_false(markov.is_process(dist.poisson(1)))
    assert.is_false(markov.is_process(nil))
    assert.equal("Markov-modulated process: 2 states, mean 0.5 a slot", tostring(on_off(1, 0.5, 0.5)))
  end)
end)
