local muxq = require("muxq")
local support = require("spec.support")
local traces = require("spec.trace_support")

local close, raises, markov = support.close, support.raises, muxq.markov

local function within_factor(factor, expected, actual, label)
  if not (actual <= expected * factor and actual >= expected / factor) then
    error(("%s: expected %g within a factor of %g, got %g"):format(label, expected, factor, actual), 2)
  end
end

-- Eight sources whose bursts and silences have heavy tails: no Markov chain made this trace.
local function bursty_trace()
  local random, times, sizes = support.random(11), {}, {}
  local function pareto(least)
    return least / random() ^ (1 / 1.5)
  end
  for _ = 1, 8 do
    local now = 0
    while now < 60 do
      now = now + pareto(0.08)
      local stop = math.min(now + pareto(0.015), 60)
      while now < stop do
        times[#times + 1] = now
        now = now + 0.004 * random()
      end
    end
  end
  table.sort(times)
  for i = 1, #times do
    sizes[i] = random() < 0.4 and 80 or 1400
  end
  return muxq.trace.new({ times = times, sizes = sizes })
end

local trace = bursty_trace()

local function dispersion(counts, window)
  local windows, sum, squares = math.floor(#counts / window), 0, 0
  for first = 1, windows * window, window do
    local total = 0
    for i = first, first + window - 1 do
      total = total + counts[i]
    end
    sum, squares = sum + total, squares + total ^ 2
  end
  return squares / sum - sum / windows
end

describe("markov.fit", function()
  it("keeps the law of a slot's count exactly", function()
    local random, counts, seen = support.random(5), {}, {}
    for i = 1, 5000 do
      counts[i] = random(0, 1) * random(0, 6)
      seen[counts[i]] = (seen[counts[i]] or 0) + 1
    end
    local process = markov.fit({ counts = counts, states = 20 })
    assert.equal(20, process:states())
    for count, times in pairs(seen) do
      close(times / 5000, process:marginal():pmf(count))
    end
  end)

  it("keeps a trace's bytes, and its burstiness over many scales", function()
    local process, bytes = markov.fit({ trace = trace, slot = 0.004, unit = 100 }), trace:bins(0.004)
    assert.same({ 100, 0.004 }, { process:grain() })
    close(trace:bytes(), process:mean() * 100 * #bytes, 1e-3)
    for _, window in ipairs({ 1, 4, 16, 64, 256 }) do
      within_factor(1.5, dispersion(bytes, window) / 100, process:index_of_dispersion(window), "dispersion")
    end
  end)

  it("gives a stationary law that its transitions keep, across long silences too", function()
    local sparse = muxq.trace.new({ times = { 0, 0.001, 0.002, 5e4, 1e5 }, sizes = { 100, 200, 300, 400, 500 } })
    local process = markov.fit({ trace = sparse, slot = 0.001, unit = 100 })
    local again = markov.modulated({ transitions = process:transitions(), arrivals = process:arrivals() })
    close(15 / 1.25e8, process:mean(), 1e-7)
    close(process:mean(), again:mean())
  end)

  it("gives one state to constant or empty traffic", function()
    for _, count in ipairs({ 0, 3 }) do
      local counts = {}
      for i = 1, 100 do
        counts[i] = count
      end
      local process = markov.fit({ counts = counts })
      assert.same({ 1, count, 0 }, { process:states(), process:mean(), process:variance() })
    end
  end)

  it("refuses bad options", function()
    for text, options in pairs({
      trace = {},
      ["counts[2]"] = { counts = { 1, -1 } },
      ["leave out"] = { counts = { 1 }, slot = 1 },
      ["scales[1]"] = { trace = trace, scales = { 0.5 } },
      slot = { trace = trace, slot = 0 },
      ["no time"] = { trace = muxq.trace.new({ times = { 1 }, sizes = { 60 } }) },
    }) do
      raises("invalid", function()
        markov.fit(options)
      end, text)
    end
    for _, options in ipairs({ { slot = 1e-300 }, { unit = 1e-300 }, { states = 1e4 } }) do
      options.trace = trace
      raises("limit", function()
        markov.fit(options)
      end)
    end
  end)
end)

describe("the Markov model of a link", function()
  local function link(options)
    return muxq.link({ model = "markov", trace = options.trace, rate = options.rate, buffer = options.buffer })
  end

  it("is close to replay on bursty traffic", function()
    for _, case in ipairs({ { 0.8, 30000 }, { 1.3, 100000 }, { 1.6, 16000 }, { 2, 8000 } }) do
      local options = { trace = trace, rate = case[1] * trace:rate(), buffer = case[2] }
      local model, replay = link(options), muxq.replay(options)
      assert.is_true(replay:loss() > 0.005)
      within_factor(2, replay:loss(), model:loss(), "loss")
      within_factor(2, replay:batch_loss(), model:batch_loss(), "batch loss")
      within_factor(1.3, replay:batch_delay():mean(), model:batch_delay():mean(), "delay")
      assert.is_true(model:batch_delay():max() <= 8.000001 * options.buffer / options.rate)
    end
  end)

  it("gives about the M/G/1 delay to Poisson traffic", function()
    local poisson = traces.poisson(2, 20000, 1000, { 500, 1500 })
    for _, load in ipairs({ 0.01, 0.6 }) do
      local rate = poisson:rate() / load
      local expected = 8000 / rate * (1 + 1.25 * load / 2 / (1 - load))
      within_factor(1.15, expected, link({ trace = poisson, rate = rate }):batch_delay():mean(), "delay")
    end
  end)

  it("reaches losses that the trace is too short to show", function()
    local options = { trace = trace, rate = 2 * trace:rate() }
    options.buffer = math.ceil(2 * muxq.replay(options):peak())
    local model = link(options)
    assert.is_true(model:loss() > 0 and model:loss() < 1e-3)
    assert.is_true(model:with_buffer(2 * options.buffer):loss() < model:loss() / 10)
  end)

  it("loses every packet that is larger than the buffer", function()
    local few = traces.poisson(3, 500, 10, { 100, 1500 })
    local options = { trace = few, rate = 1e8, buffer = 1000 }
    close(muxq.replay(options):loss(), link(options):loss(), 1e-6)
    options.buffer = 50
    assert.equal(1, link(options):batch_loss())
    raises("invalid", function()
      link(options):batch_delay()
    end, "buffer")
  end)

  it("needs a buffer in overload", function()
    raises("unstable", function()
      link({ trace = trace, rate = trace:rate() / 2 })
    end, "load is 1.99")
  end)
end)
