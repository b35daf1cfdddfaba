-- What a sweep adds to the small batch solves of the benchmark, and how its time and memory grow with its points.
-- usage: lua5.4 spec/bench/sweep.lua
local muxq = require("muxq")
local dist, sweep = muxq.dist, muxq.sweep

local REPEATS = 9

local function batch_loss(load)
  local gaps = dist.negative_binomial({ mean = 4 / load, cv = 1.5 })
  local sizes = dist.negative_binomial({ mean = 4, cv = 1.5 })
  return muxq.batch({ interarrival = gaps, size = sizes, buffer = 33 }):batch_loss()
end

local function bare_loop(loads)
  local total = 0
  for i = 1, #loads do
    total = total + batch_loss(loads[i])
  end
  return total
end

local function swept(loads)
  return sweep({
    grid = { load = loads },
    progress = false,
    measure = function(point)
      return { batch_loss = batch_loss(point.load) }
    end,
  })
end

local function live_bytes()
  collectgarbage()
  collectgarbage()
  return 1024 * collectgarbage("count")
end

-- The CPU seconds of a run, and the bytes that its result holds.
local function cost(run, loads)
  local before, start = live_bytes(), os.clock()
  local result = run(loads)
  local seconds = os.clock() - start
  return seconds, live_bytes() - before, result
end

local costs = sweep({
  grid = { points = { 25000, 50000, 100000 } },
  measure = function(point)
    local loads, bare, whole, held = sweep.linear(0.3, 0.9, point.points), math.huge, math.huge, 0
    for _ = 1, REPEATS do
      bare = math.min(bare, (cost(bare_loop, loads)))
      local seconds, bytes = cost(swept, loads)
      whole, held = math.min(whole, seconds), bytes
    end
    local micro, added = 1e6 / point.points, 100 * (whole / bare - 1)
    return { loop = bare * micro, sweep = whole * micro, added = added, memory = held / point.points }
  end,
})

io.write(muxq.report.text(costs, {
  title = ("The cost of a point, best of %d runs"):format(REPEATS),
  columns = { "points", "loop", "sweep", "added", "memory" },
  units = { loop = "µs", sweep = "µs", added = "%", memory = "bytes" },
  digits = 3,
}))
