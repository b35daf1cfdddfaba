local muxq = require("muxq")
local support = require("spec.support")
local traces = require("spec.trace_support")
local close, raises = support.close, support.raises

describe("muxq.link with the renewal model", function()
  local mixed = traces.poisson(1, 60000, 1000, { 40, 150, 300 })
  local function link(load, buffer, trace)
    trace = trace or mixed
    return muxq.link({ trace = trace, rate = trace:rate() / load, buffer = buffer })
  end

  it("is the batch queue in bytes, where that is cheap", function()
    local slot = 8 / 2e6
    local model = muxq.link({ trace = mixed, rate = 2e6, buffer = 5000 })
    local queue = muxq.batch({ interarrival = mixed:gaps(slot), size = mixed:sizes(), buffer = 5000, policy = "whole" })
    assert.same({ 1, slot }, { model:grain(), model:slot() })
    for _, measure in ipairs({ "load", "carried_load", "loss", "batch_loss" }) do
      close(queue[measure](queue), model[measure](model), 1e-9, measure)
    end
    close(queue:batch_delay():mean() * slot, model:batch_delay():mean())
    close(queue:batch_delay():tail_quantile(1e-6) * slot, model:batch_delay():tail_quantile(1e-6))
    assert.matches(
      "^link: renewal model of 60000 packets at 2000000 bit/s, load 0%.6%d+, buffer 5000 bytes$",
      tostring(model)
    )
  end)

  it("agrees with replay on independent traffic", function()
    for _, case in ipairs({ { 0.8, 1000 }, { 1.5, 3000 }, { 0.5, 200 } }) do
      local model = link(case[1], case[2])
      local replay = muxq.replay({ trace = mixed, rate = mixed:rate() / case[1], buffer = case[2] })
      close(replay:loss(), model:loss(), 0.1)
      close(replay:batch_loss(), model:batch_loss(), 0.1)
      close(replay:batch_delay():mean(), model:batch_delay():mean(), 0.02)
    end
  end)

  it("meets the Pollaczek-Khinchine mean without a buffer", function()
    local model = link(0.7)
    local sizes, second = mixed:sizes(), model:slot() / model:grain()
    local wait = 0.7 * sizes:moment(2) / (2 * sizes:mean() * 0.3)
    close((wait + sizes:mean()) * second, model:batch_delay():mean(), 0.02)
    assert.equal(0, model:loss())
    raises("unstable", function()
      link(1.2)
    end, "buffer")
  end)

  it("gives the same answer in a coarser grain, within its error", function()
    local packets = mixed:totable()
    for i, size in ipairs(packets.sizes) do
      packets.sizes[i] = 101 * size + (i % 3 - 1)
    end
    local fine, coarse = link(0.8, 6000), link(0.8, 606000, muxq.trace.new(packets))
    assert.is_true(coarse:grain() > 10 and coarse:error() < 0.01 and fine:error() < 0.01)
    close(fine:loss(), coarse:loss(), 2 * (fine:error() + coarse:error()))
    close(fine:batch_delay():mean(), coarse:batch_delay():mean(), 1e-3)
  end)

  it("keeps exact fits exact in a coarse grain", function()
    local bursts = muxq.trace.new({ times = { 0, 0, 1 }, sizes = { 9000, 9000, 9000 } })
    local model = muxq.link({ trace = bursts, rate = 1e9, buffer = 27000 })
    assert.is_true(model:grain() > 1)
    close(1 / 8, model:loss()) -- three gaps of 0 in a row
  end)

  it("solves only the part of a huge buffer that matters", function()
    local light, heavy = link(0.5, 1e12), link(2, 1e12)
    assert.equal(0, light:loss())
    close(link(0.5):batch_delay():mean(), light:batch_delay():mean())
    close(1, heavy:carried_load())
    local moderate = link(2, 20000)
    close(moderate:batch_loss(), heavy:batch_loss())
    close((1e12 - 20000) * moderate:slot(), heavy:batch_delay():mean() - moderate:batch_delay():mean(), 1e-12)
  end)

  it("is not coarsened by a long silence", function()
    local packets = mixed:slice({ last = 200 }):totable()
    packets.times[200] = 1e6
    assert.is_true(muxq.link({ trace = muxq.trace.new(packets), rate = 1e7 }):grain() <= 10)
  end)

  it("loses the packets that can never fit", function()
    local model = link(1e-9, 200)
    close(mixed:sizes():pmf(300), model:batch_loss(), 1e-6)
    close(300 * mixed:sizes():pmf(300) / mixed:sizes():mean(), model:loss(), 1e-6)
    close(1, link(0.5, 39):loss())
    raises("invalid", function()
      link(0.5, 39):batch_delay()
    end, "buffer")
  end)

  it("finds the buffer for a target, or says that there is none", function()
    local model = link(0.7)
    for measure, target in pairs({ loss = 1e-9, batch_loss = 0.5 }) do
      local buffer = model:buffer_for({ [measure] = target })
      local enough, less = model:with_buffer(buffer), model:with_buffer(buffer - 1)
      assert.is_true(enough[measure](enough) <= target and less[measure](less) > target)
    end
    assert.equal(math.huge, link(2, 1000):buffer_for({ loss = 0.4 }))
    assert.equal(math.huge, link(2, 1000):buffer_for({ batch_loss = 0.01 }))
    raises("inaccurate", function()
      model:buffer_for({ loss = 0 })
    end)
  end)

  it("needs room only for the packets that the target cannot spare, on an idle link", function()
    local idle = link(1e-4)
    assert.equal(300, idle:buffer_for({ loss = 0.5 }))
    assert.equal(150, idle:buffer_for({ loss = 0.7 }))
    assert.equal(150, idle:buffer_for({ batch_loss = 0.5 }))
    assert.equal(40, idle:buffer_for({ batch_loss = 0.7 }))
  end)

  it("checks its options", function()
    local instant = muxq.trace.new({ times = { 0, 0 }, sizes = { 1, 1 } })
    for _, case in ipairs({
      { "invalid", { trace = mixed, rate = 1e7, model = "poisson" }, "'renewal'" },
      { "invalid", { trace = mixed, rate = -1 }, "rate" },
      { "invalid", { trace = mixed, rate = 1e7, buffer = 1.5 }, "buffer" },
      { "invalid", { trace = instant, rate = 1e7 }, "more than one time" },
      { "limit", { trace = mixed, rate = mixed:rate() * 59999 / 60000, buffer = 1e14 }, "smaller buffer" },
    }) do
      raises(case[1], function()
        muxq.link(case[2])
      end, case[3])
    end
  end)
end)
