local independent = require("spec.cbr_support")
local muxq = require("muxq")
local support = require("spec.support")

local streams, close, raises = muxq.streams, support.close, support.raises

-- Voice packets of 200 bytes on 10 Mb/s: 200 microseconds each, and 100 to the period.
local function voice(changes)
  local options = { rate = 1e7, packet = 200, overhead = 50, period = 0.02 }
  for name, value in pairs(changes) do
    options[name] = value or nil
  end
  return options
end

describe("muxq.streams.link", function()
  it("is the model in cells, in seconds and bytes", function()
    local cells = muxq.cbr({ sources = 90, period = 100 })
    for _, options in ipairs({ voice({ sources = 90 }), voice({ sources = 90, period = false, stream_rate = 8e4 }) }) do
      local link = streams.link(options)
      close(cells:wait():tail(10), link:wait():tail(2e-3))
      close((cells:wait():mean() + 1) * 2e-4, link:delay():mean())
      close(2e-4, link:packet_time())
      assert.same(
        { 200 * cells:buffer_for(1e-6), 18000, 90 },
        { link:buffer_for(1e-6), link:max_buffer(), link:sources() }
      )
      assert.same({ 0.9, cells:error(), "s" }, { link:load(), link:error(), link:units().time })
      assert.equal("stream link: 90 sources, 200 bytes every 0.02 s, load 0.9", tostring(link))
    end
  end)

  it("takes a line that is exactly full, whatever the rounding", function()
    for sources = 1, 200 do
      assert.equal(
        1,
        streams.link({ rate = sources * 64e3, stream_rate = 64e3, packet = 53, sources = sources }):load()
      )
    end
  end)

  it("refuses bad input and changes", function()
    for _, case in ipairs({
      { "unstable", { sources = 101 }, "load of 1.01" },
      { "invalid", { sources = 1.5 }, "sources" },
      { "invalid", { sources = 1, stream_rate = 1 }, "either" },
      { "invalid", { sources = 1, packet = "200" }, "packet" },
      { "invalid", { sources = 1, overheads = 1 }, "overhead" },
    }) do
      raises(case[1], function()
        streams.link(voice(case[2]))
      end, case[3])
    end
    local link = streams.link(voice({ sources = 1 }))
    raises("invalid", link.wait, "colon")
    raises("invalid", function()
      link:wait(1)
    end, "too many", "streams_spec.lua")
    raises("invalid", function()
      link.sources = 2
    end, "cannot be changed")
  end)
end)

describe("muxq.streams.admit", function()
  it("admits the most streams that meet each kind of target", function()
    local measures = {
      wait = function(link)
        return streams.path({ link = link, hops = 3 }):wait():tail_quantile(1e-6)
      end,
      delay = function(link)
        return streams.path({ link = link, hops = 3 }):delay():tail_quantile(1e-6)
      end,
      buffer = function(link)
        return link:buffer_for(1e-6)
      end,
    }
    for name, target in pairs({ wait = 4e-3, delay = 4e-3, buffer = 2500 }) do
      local sources, link = streams.admit(voice({ [name] = target, hops = 3, probability = 1e-6 }))
      assert.equal(sources, link:sources())
      assert.is_true(measures[name](link) <= target)
      assert.is_true(measures[name](streams.link(voice({ sources = sources + 1 }))) > target)
    end
  end)

  it("covers the worst case, a full line, no stream at all and several targets", function()
    assert.equal(11, (streams.admit(voice({ wait = 2e-3, probability = 0 }))))
    assert.equal(100, (streams.admit(voice({ wait = 1e308, buffer = 1e308, probability = 1e-9 }))))
    assert.equal(1, (streams.admit(voice({ delay = 2e-4, probability = 1e-9 }))))
    assert.same({ 0 }, { streams.admit(voice({ delay = 1e-4, probability = 0.5 })) })
    assert.equal(5, (streams.admit(voice({ wait = 2e-3, buffer = 1199, probability = 0 }))))
  end)

  it("refuses bad input", function()
    raises("invalid", function()
      streams.admit(voice({ probability = 1e-6 }))
    end, "target")
    raises("invalid", function()
      streams.admit(voice({ wait = 1 }))
    end, "probability")
    raises("limit", function()
      streams.admit(voice({ rate = 1e14, wait = 1, probability = 1e-6 }))
    end, "100000000")
  end)
end)

describe("muxq.streams.path", function()
  local function convolved_tail(first, second, x, width)
    return first:tail(x)
      + first:cdf(0) * second:tail(x)
      + independent.integral(function(y)
        return first:pdf(y) * second:tail(x - y)
      end, x, width)
  end

  it("adds the waits of like lines exactly", function()
    local a, b = streams.link(voice({ sources = 95 })), streams.link(voice({ sources = 30 }))
    local path = streams.path({ links = { a, b } })
    for _, x in ipairs({ 4e-4, 8e-3 }) do
      close(convolved_tail(a:wait(), b:wait(), x, 2e-4 / 16), path:wait():tail(x), 1e-8)
    end
    close(a:delay():mean() + b:delay():mean(), path:delay():mean())
    close(123 * 2e-4, path:jitter_buffer(0))
    close(1e-9, path:wait():tail(path:jitter_buffer(1e-9)))
    assert.equal(0, path:rounding())
  end)

  it("adds many hops, in both tails", function()
    local link = streams.link(voice({ sources = 100 }))
    local wait = streams.path({ link = link, hops = 100 }):wait()
    close(100 * link:wait():variance(), wait:variance())
    for _, p in ipairs({ 1e-20, 0.3 }) do
      close(p, wait:cdf(wait:quantile(p)), 1e-8)
      close(p, wait:tail(wait:tail_quantile(p)), 1e-8)
    end
    close(wait:cdf(0.0512 - 1e-15), wait:cdf(0.0512 + 1e-15))
    close(
      wait:mean(),
      independent.integral(function(x)
        return wait:tail(x)
      end, 0.2, 0.004)
    )
  end)

  it("rounds up, by no more than it says, where the lines differ", function()
    local a, b = streams.link(voice({ sources = 20 })), streams.link(voice({ sources = 40, rate = 2e7 }))
    local path = streams.path({ links = { a, b } })
    assert.is_true(path:rounding() > 0 and path:rounding() < 0.01 * path:jitter_buffer(1e-6))
    for _, x in ipairs({ 1e-4, 2e-3 }) do
      local exact = convolved_tail(a:wait(), b:wait(), x, 1e-4 / 8)
      assert.is_true(path:wait():tail(x + path:rounding()) <= exact and exact <= path:wait():tail(x))
    end
  end)

  it("refuses bad input", function()
    local link = streams.link(voice({ sources = 2 }))
    for _, case in ipairs({
      { "invalid", { links = { link, 3 } }, "links[2]" },
      { "invalid", { links = {} }, "links" },
      { "invalid", { link = link }, "either" },
      { "invalid", { links = { link }, hops = 2 }, "either" },
      { "limit", { link = link, hops = 1e9 }, "hops" },
    }) do
      raises(case[1], function()
        streams.path(case[2])
      end, case[3])
    end
  end)
end)

describe("muxq.streams.mix", function()
  -- On 8 bit/s, a packet's bytes are its seconds.
  local function check_against_simulation(classes, span, draws, looseness)
    local mix, simulated = streams.mix({ rate = 8, classes = classes }), {}
    for i, class in ipairs(classes) do
      simulated[i] = { sources = class.sources, period = class.period, duration = class.packet }
    end
    for class, waits in ipairs(independent.simulate(simulated, span, draws, support.random(3))) do
      table.sort(waits)
      for _, eps in ipairs({ 0.3, 0.01 }) do
        assert.is_true(waits[math.ceil(#waits * (1 - eps))] <= mix:wait_bound(class):tail_quantile(eps))
      end
      assert.is_true(mix:wait_bound(class):tail_quantile(0.01) <= looseness * waits[math.ceil(#waits * 0.99)])
    end
  end

  it("bounds a simulation of random phases", function()
    local fast = { sources = 10, period = 20, packet = 1 }
    check_against_simulation({ fast, { sources = 24, period = 60, packet = 1 } }, 60, 500, 1.5)
    check_against_simulation({ fast, { sources = 5, period = 30, packet = 3 } }, 60, 500, 1.6)
  end)

  it("stays useful with many classes", function()
    local classes = {}
    for i, period in ipairs({ 60, 72, 80, 90, 120, 144, 180, 240, 360, 720 }) do
      classes[i] = { sources = 8, period = period, packet = 1 }
    end
    check_against_simulation(classes, 720, 40, 2.8)
  end)

  it("is exact where all the streams are alike", function()
    local class = { sources = 45, packet = 200, overhead = 50, period = 0.02 }
    local mix, link = streams.mix({ rate = 1e7, classes = { class, class } }), streams.link(voice({ sources = 90 }))
    close(link:wait():tail(3e-3), mix:wait_bound():tail(3e-3))
    close(link:delay():mean(), mix:delay_bound(2):mean())
    close(0.9, mix:load())
    assert.is_true(mix:buffer_bound(1e-6) >= link:buffer_for(1e-6))
    assert.equal(90 * 250, mix:buffer_bound(0))
  end)

  it("names classes, and refuses bad input", function()
    local function mix(...)
      return streams.mix({ rate = 8, classes = { ... } })
    end
    local class = { name = "voice", sources = 3, packet = 1, period = 10 }
    local both = mix({ sources = 1, packet = 1, period = 2 }, class)
    assert.equal(both:wait_bound(2), both:wait_bound("voice"))
    assert.equal("stream mix: 2 classes on 8 bit/s, load 0.8", tostring(both))
    raises("invalid", function()
      both:wait_bound("video")
    end, "video")
    raises("invalid", function()
      mix(class, class)
    end, "class 2", "name")
    raises("unstable", function()
      mix(class, { sources = 8, packet = 1, period = 10 })
    end, "1.1")
    raises("invalid", mix, "classes")
  end)
end)
