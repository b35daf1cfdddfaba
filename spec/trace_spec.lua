local muxq = require("muxq")
local support = require("spec.support")
local traces = require("spec.trace_support")
local close, raises, new = support.close, support.raises, muxq.trace.new

describe("a trace", function()
  local trace = new({ times = { 10, 10.25, 10.5, 12 }, sizes = { 100, 200, 100, 600 } })

  it("has totals, and times from its first packet", function()
    assert.same({ 4, 1000, 2, 4000 }, { trace:packets(), trace:bytes(), trace:duration(), trace:rate() })
    assert.same({ 0.25, 200 }, { trace:packet(2) })
    assert.same({ times = { 0, 0.25, 0.5, 2 }, sizes = { 100, 200, 100, 600 } }, trace:totable())
    assert.same({ [100] = 0.5, [200] = 0.25, [600] = 0.25 }, trace:sizes():totable())
    assert.equal("trace: 4 packets, 1000 bytes in 2 s, 4000 bit/s", tostring(trace))
    assert.is_true(muxq.trace.is(trace))
    assert.is_false(muxq.trace.is(trace:sizes()))
  end)

  it("can be given by the gaps before its packets, whose rounding does not build up", function()
    assert.same(trace:totable(), new({ gaps = { 7, 0.25, 0.25, 1.5 }, sizes = { 100, 200, 100, 600 } }):totable())
    local gaps, sizes = {}, {}
    for i = 1, 3001 do
      gaps[i], sizes[i] = 1e-8 / 3, 64
    end
    close(1e-5, new({ gaps = gaps, sizes = sizes }):duration(), 1e-15)
  end)

  it("sorts packets, keeps ties in order, and counts the late ones", function()
    local random, times, sizes, late, latest = support.random(1), {}, {}, 0, -math.huge
    for i = 1, 40000 do
      times[i], sizes[i] = random(-3000, 3000) * 1000.125, i
      late, latest = late + (times[i] < latest and 1 or 0), math.max(latest, times[i])
    end
    local sorted = new({ times = times, sizes = sizes })
    table.sort(sizes, function(a, b)
      return times[a] < times[b] or (times[a] == times[b] and a < b)
    end)
    assert.equal(table.concat(sizes, " "), table.concat(sorted:totable().sizes, " "))
    assert.equal(late, sorted:out_of_order())
    assert.equal(latest - times[sizes[1]], sorted:duration())
    assert.equal(0, trace:out_of_order())
  end)

  it("splits gaps between whole slots and keeps their mean", function()
    local gaps = trace:gaps(1)
    close(0.5, gaps:pmf(0))
    close(1 / 3, gaps:pmf(1))
    close(1 / 6, gaps:pmf(2))
    local long = traces.poisson(2, 5000, 100, { 64 })
    for _, slot in ipairs({ 1e-9, 3.3e-5, 0.01, 1000 }) do
      close(long:duration() / 4999 / slot, long:gaps(slot):mean(), 1e-12)
    end
    assert.equal(3, trace:gaps(0.25, { max = 3 }):max())
  end)

  it("keeps whole numbers of a decimal slot whole", function()
    local periodic = new({ times = { 0, 0.0003, 0.0006 }, sizes = { 1, 1, 1 } })
    assert.same({ [3] = 1 }, periodic:gaps(1e-4):totable())
    assert.same({ 1, 0, 0, 1, 0, 0, 1 }, (periodic:bins(1e-4)))
  end)

  it("counts bytes and packets in bins", function()
    assert.same({ { 300, 100, 0, 0, 600 }, { 2, 1, 0, 0, 1 } }, { trace:bins(0.5) })
  end)

  it("is sliced by number or by time", function()
    assert.same({ times = { 0, 0.25 }, sizes = { 200, 100 } }, trace:slice({ first = 2, last = 3 }):totable())
    assert.same({ 200, 100 }, trace:slice({ from = 0.25, to = 2 }):totable().sizes)
    local early, late = trace:halves()
    assert.same({ 300, 700, 1.5 }, { early:bytes(), late:bytes(), late:duration() })
  end)

  it("may be one packet, which has no gaps", function()
    local one = new({ times = { 5 }, sizes = { 60 } })
    assert.same({ 0, math.huge }, { one:duration(), one:rate() })
    for _, method in ipairs({ "gaps", "halves" }) do
      raises("invalid", function()
        one[method](one, method == "gaps" and 1 or nil)
      end, "one packet")
    end
  end)

  it("refuses bad lists", function()
    for _, case in ipairs({
      { "invalid", { times = { 0, 0 / 0 }, sizes = { 1, 1 } }, "times[2]" },
      { "invalid", { times = { 0, "1" }, sizes = { 1, 1 } }, "times[2]" },
      { "invalid", { gaps = { 0, -1 }, sizes = { 1, 1 } }, "gaps[2]" },
      { "invalid", { times = { 0 }, sizes = { 1.5 } }, "sizes[1]" },
      { "invalid", { times = { 0, 1 }, sizes = { 1 } }, "sizes has 1" },
      { "invalid", { times = {}, sizes = {} }, "at least one" },
      { "invalid", { times = { 0 }, gaps = { 0 }, sizes = { 1 } }, "both" },
      { "invalid", { time = { 0 }, sizes = { 1 } }, "'times'" },
      { "limit", { times = { 0 }, sizes = { 1e12 } }, "sizes[1]" },
      { "limit", { times = { 1.7e12 }, sizes = { 1 } }, "times[1]" },
      { "limit", { gaps = { 0, 3e9, 8e9 }, sizes = { 1, 1, 1 } }, "packet 3" },
    }) do
      raises(case[1], function()
        new(case[2])
      end, case[3])
    end
  end)

  it("refuses bad arguments", function()
    for _, case in ipairs({
      { "invalid", "gaps", 0 },
      { "limit", "gaps", 1e-300 },
      { "limit", "bins", 1e-12 },
      { "invalid", "packet", 5 },
      { "invalid", "packet", 1.5 },
      { "invalid", "slice", { from = 0.6, to = 1 } },
      { "invalid", "slice", { first = 3, last = 2 } },
      { "invalid", "sizes", 8 },
    }) do
      raises(case[1], function()
        trace[case[2]](trace, case[3])
      end)
    end
  end)
end)

describe("muxq.trace.read", function()
  it("refuses what is not a regular file, without waiting on it", function()
    local folder, remove = support.folder()
    finally(remove)
    support.run("mkfifo " .. support.quote(folder .. "/pipe"))
    for path, reason in pairs({
      [folder] = "folder",
      [folder .. "/pipe"] = "pipe",
      [folder .. "/missing"] = "cannot be read",
      ["/dev/zero"] = "device",
    }) do
      raises("input", function()
        muxq.trace.read(path)
      end, path, reason)
    end
  end)

  it("says what to do with files that hold no table", function()
    traces.refuses("", nil, "is empty")
    traces.refuses("\31\139\8\0rest", nil, "gunzip")
    traces.refuses("PK\3\4rest", nil, "CSV")
    traces.refuses("\127ELF\2\1\1\0\0\0", nil, "zero byte")
    traces.refuses(("1"):rep(1000000), nil, "line 1", "longer than")
    traces.refuses(("Some prose, and no more.\n"):rep(500), nil, "neither a row")
  end)

  it("checks its arguments", function()
    for _, arguments in ipairs({
      { 7 },
      { "a\0b" },
      { "a", "bits" },
      { "a", {}, 1 },
      { "a", { size_units = "bits" } },
      { "a", { size_unit = "words" } },
      { "a", { time_column = 0 } },
      { "a", { time_column = 1, gap_column = 2 } },
    }) do
      raises("invalid", function()
        muxq.trace.read(arguments[1], arguments[2], arguments[3])
      end)
    end
  end)
end)

describe("muxq.trace.histogram", function()
  local function histogram(content, options)
    return traces.with_file(content, muxq.trace.histogram, options)
  end

  it("reads values and counts", function()
    for _, case in ipairs({
      { "64 1\n1500 2\n1500 1\n9000 0\n" },
      { "Sizes on port 3\nCount;Size (bytes)\n0,25;64\n0,75;1.500\n" },
      { 'cells,packets\n64,"1,000"\n1500,"3,000"\n' },
      { "anything,probability\n64,2.5e-1\n1500,.75\n" },
      { "      1 64\n      3 1500\n", { count_column = 1 } },
      { "a,b,c\n1,x,64\n3,y,1500\n", { count_column = "A", value_column = "c" } },
    }) do
      assert.same({ [64] = 0.25, [1500] = 0.75 }, histogram(case[1], case[2]):totable())
    end
  end)

  it("refuses what is no histogram", function()
    for content, reason in pairs({
      ["64 1\n64.5 1\n"] = "line 2",
      ["64 1\n65 -1\n"] = "not a count",
      ["64 0\n"] = "no count is positive",
      ["size,cdf\n64,0.5\n1500,1\n"] = "line 1",
      ["64 0.5\n1500 1\n"] = "cumulative",
    }) do
      raises("input", function()
        histogram(content)
      end, reason)
    end
  end)
end)
