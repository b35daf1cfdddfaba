local muxq = require("muxq")
local support = require("spec.support")
local traces = require("spec.trace_support")
local close, raises = support.close, support.raises

-- The same queue by the times at which packets leave, rather than by its backlog.
local function by_departures(trace, rate, buffer)
  local free, lost, delays = 0, 0, {}
  for i = 1, trace:packets() do
    local time, size = trace:packet(i)
    local departure = math.max(free, time) + 8 * size / rate
    if (departure - time) * rate / 8 <= buffer then
      free, delays[#delays + 1] = departure, departure - time
    else
      lost = lost + size
    end
  end
  table.sort(delays)
  return lost / trace:bytes(), delays
end

describe("muxq.replay", function()
  local trace = muxq.trace.new({ times = { 0, 1, 1, 2, 10 }, sizes = { 300, 200, 100, 0, 400 } })

  it("follows a case worked by hand", function()
    local replay = muxq.replay({ trace = trace, rate = 800, buffer = 400 })
    assert.same({ 0.1, 0.2, 400, 1 }, { replay:loss(), replay:batch_loss(), replay:peak(), replay:load() })
    close(0.9, replay:carried_load())
    assert.same({ [3] = 1 / 3, [4] = 2 / 3 }, replay:batch_delay():totable())
    assert.equal("replay: 5 packets at 800 bit/s, load 1, buffer 400 bytes", tostring(replay))
    local unlimited = muxq.replay({ trace = trace, rate = 800 })
    assert.same({ 0, 500, 5 }, { unlimited:loss(), unlimited:peak(), unlimited:batch_delay():max() })
  end)

  it("agrees with a simulation of departures, in light load and overload", function()
    for seed, load in ipairs({ 0.05, 0.7, 0.99, 3 }) do
      local packets = traces.poisson(seed, 6000, 1000, { 64, 576, 1500 })
      local rate = packets:rate() / load
      local loss, delays = by_departures(packets, rate, 5000)
      local replay = muxq.replay({ trace = packets, rate = rate, buffer = 5000 })
      close(loss, replay:loss())
      close(1 - #delays / 6000, replay:batch_loss())
      for rank = 1, #delays, 37 do
        close(delays[rank], replay:batch_delay():quantile((rank - 0.5) / #delays))
      end
    end
  end)

  it("accepts packets that fit exactly, however long the busy period", function()
    local gaps, sizes = { 0 }, { 1000 }
    for i = 2, 50000 do
      gaps[i], sizes[i] = 1e-4, 125
    end
    local replay = muxq.replay({ trace = muxq.trace.new({ gaps = gaps, sizes = sizes }), rate = 1e7, buffer = 1000 })
    assert.same({ 0, 1000 }, { replay:loss(), replay:peak() })
    assert.equal(1, replay:batch_delay():pmf(8e-4))
  end)

  it("finds the buffer for a loss target", function()
    local packets = traces.poisson(5, 4000, 1000, { 64, 1500 })
    local unlimited = muxq.replay({ trace = packets, rate = 7e6 })
    for _, measure in ipairs({ "loss", "batch_loss" }) do
      local buffer = unlimited:buffer_for({ [measure] = 0.01 })
      local enough = muxq.replay({ trace = packets, rate = 7e6, buffer = buffer })
      local less = muxq.replay({ trace = packets, rate = 7e6, buffer = buffer - 1 })
      assert.is_true(enough[measure](enough) <= 0.01 and less[measure](less) > 0.01)
    end
    assert.equal(math.ceil(unlimited:peak()), unlimited:buffer_for({ loss = 0 }))
    raises("invalid", function()
      unlimited:buffer_for({})
    end, "batch_loss")
  end)

  it("keeps its trace alive", function()
    local replay = muxq.replay({ trace = trace:slice({ last = 2 }), rate = 800 })
    collectgarbage()
    collectgarbage()
    assert.equal(400, replay:peak())
  end)

  it("has no delay when nothing is accepted", function()
    local replay = muxq.replay({ trace = trace, rate = 800, buffer = 50 })
    assert.same({ 1, 0.8, 0, 0 }, { replay:loss(), replay:batch_loss(), replay:peak(), replay:carried_load() })
    raises("invalid", function()
      replay:batch_delay()
    end, "buffer")
  end)

  it("checks its options", function()
    for _, case in ipairs({
      { "invalid", { trace = "a.pcap", rate = 1 }, "muxq.trace.read" },
      { "invalid", { trace = trace }, "rate" },
      { "invalid", { trace = trace, rate = 0 / 0 }, "rate" },
      { "invalid", { trace = trace, rate = 1, buffer = 0.5 }, "buffer" },
      { "invalid", { trace = trace, rate = 1, bufer = 5 }, "'buffer'" },
      { "limit", { trace = trace, rate = 1e-300 }, "rate" },
    }) do
      raises(case[1], function()
        muxq.replay(case[2])
      end, case[3])
    end
  end)
end)
