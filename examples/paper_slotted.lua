-- Anderson, Foschini and Gopinath, "A Queuing Model for a Hybrid Data Multiplexer" (1979):
-- Tables I to III, Figs. 4 to 7, and Examples I and II as sizing questions. The paper's "delay" is muxq's wait.
local muxq = require("muxq")
local dist, plot, report, size, sweep = muxq.dist, muxq.plot, muxq.report, muxq.size, muxq.sweep

local SLOT_SECONDS = 1024 / 56000 -- 1024-bit packets on a 56 kbit/s trunk

local function multiplexer(open, closed, arrivals)
  return muxq.slotted({ pattern = ("1"):rep(open) .. ("0"):rep(closed), arrivals = arrivals })
end

local function one_slot_closed(arrivals_at)
  return sweep({
    grid = { { rate = { 0.2, 0.4, 0.6 } }, { frame = sweep.range(2, 6) } },
    measure = function(point)
      local link = multiplexer(point.frame - 1, 1, arrivals_at(point.rate))
      local buffer, wait = link:occupancy(), link:wait()
      return {
        buffer_mean = buffer:mean(),
        buffer_var = buffer:variance(),
        ["buffer_1e-5"] = buffer:tail_quantile(1e-5),
        ["buffer_1e-6"] = buffer:tail_quantile(1e-6),
        ["buffer_1e-7"] = buffer:tail_quantile(1e-7),
        wait_mean = wait:mean(),
        wait_var = wait:variance(),
        wait_99 = wait:tail_quantile(1e-2),
      }
    end,
  })
end

local singles = one_slot_closed(dist.poisson)
print(report.text(singles, {
  title = "Table I. Single packets; every slot but one carries data",
  columns = {
    "rate",
    "frame",
    "buffer_mean",
    "buffer_var",
    "buffer_1e-5",
    "buffer_1e-6",
    "buffer_1e-7",
    "wait_mean",
    "wait_var",
    "wait_99",
  },
}))

local messages = one_slot_closed(function(rate)
  return dist.poisson_batches({ rate = rate / 5, size = dist.geometric(5) })
end)
print(report.text(messages, {
  title = "Table II. Messages of five packets on average",
  columns = { "rate", "frame", "buffer_mean", "buffer_var", "wait_mean", "wait_var" },
}))

local slots = sweep({
  grid = { slot = { 1, 2, 3, 4, 5, 6, "M/D/1" } },
  measure = function(point)
    local buffer = point.slot == "M/D/1" and multiplexer(1, 0, dist.poisson(0.6)):occupancy()
      or multiplexer(2, 4, dist.poisson(0.2)):occupancy(point.slot)
    return { mean = buffer:mean(), variance = buffer:variance(), ["buffer_1e-6"] = buffer:tail_quantile(1e-6) }
  end,
})
print(report.text(slots, {
  title = "Table III. The buffer within a frame of six slots, four of them closed, at rate 0.2",
  columns = { "slot", "mean", "variance", "buffer_1e-6" },
}))

local mixes = singles
  :derive("line", function(row)
    return 100 / row.frame
  end)
  :derive("mean", function(row)
    return 1000 * SLOT_SECONDS * row.wait_mean
  end)
  :derive("99% point", function(row)
    return 1000 * SLOT_SECONDS * row.wait_99
  end)
  :annotate({ labels = { line = "Capacity for line switching", rate = "λ" }, units = { line = "%" } })
plot
  .family({
    title = "Fig. 4. The occupancy passed once in a million slots",
    rows = mixes,
    x = "line",
    y = "buffer_1e-6",
    by = "rate",
    y_label = "Packets",
    y_min = 0,
  })
  :save("slotted_fig4.svg")
plot
  .family({
    title = "Fig. 5. Wait on a 56 kbit/s trunk",
    rows = mixes,
    x = "line",
    y = { "mean", "99% point" },
    by = "rate",
    y_label = "Wait (ms)",
  })
  :save("slotted_fig5.svg")

print("Example I. How much of the trunk can be line switched, if 32 packets overflow once in a million?")
for _, rate in ipairs({ 0.4, 0.6 }) do
  local shortest = size.slots({
    name = "frame",
    from = 2,
    to = 64,
    model = function(frame)
      return multiplexer(frame - 1, 1, dist.poisson(rate))
    end,
    requirements = size.overflow(32, 1e-6),
  })
  print(("  At rate %s: %d%% (%s)"):format(rate, math.floor(100 / shortest.value), tostring(shortest)))
end

local function half_closed(frame)
  return multiplexer(math.floor(frame / 2), math.floor(frame / 2), dist.poisson(0.4))
end

-- A trunk of half the speed carries the same packets in slots twice as long.
local dedicated_delay = 2 * multiplexer(1, 0, dist.poisson(0.8)):delay():mean()
local frames = sweep({
  grid = { frame = sweep.range(2, 32, 2) },
  measure = function(point)
    local link = half_closed(point.frame)
    local buffer = link:occupancy()
    return {
      mean = buffer:mean(),
      variance = buffer:variance(),
      hybrid = link:delay():mean(),
      dedicated = dedicated_delay,
    }
  end,
}):annotate({ labels = { frame = "Frame length", dedicated = "dedicated trunk (M/D/1)" }, units = { frame = "slots" } })
plot
  .family({
    title = "Fig. 6. Occupancy with half of each frame closed, λ = 0.4",
    rows = frames,
    x = "frame",
    y = { "mean", "variance" },
    y_label = "Packets, or packets squared",
    y_min = 0,
  })
  :save("slotted_fig6.svg")
plot
  .family({
    title = "Fig. 7. Mean delay at half the trunk's rate, λ = 0.4",
    rows = frames,
    x = "frame",
    y = { "hybrid", "dedicated" },
    y_label = "Delay (slots)",
    draw = "line",
  })
  :save("slotted_fig7.svg")

local function longest_frame(requirements)
  return size.greatest({
    name = "frame",
    from = 2,
    to = 256,
    step = 2,
    model = half_closed,
    slot_seconds = SLOT_SECONDS,
    requirements = requirements,
  })
end

print("\nExample II. How long may a half-closed frame be?")
print("To beat a dedicated trunk: " .. tostring(longest_frame(size.mean("delay", dedicated_delay * SLOT_SECONDS))))
io.write("With 40 packets of buffer and limits on the wait: ")
print(
  report.summary(longest_frame({ size.overflow(40, 1e-7), size.quantile("wait", 0.99, 0.5), size.mean("wait", 0.25) }))
)
print("Wrote slotted_fig4.svg to slotted_fig7.svg")
