-- How much buffer do 24 voice sources need on a link that carries 12 at once, for a loss of one in a million?
-- The load is the same in every row. Only the length of a talk spurt changes, and the buffer follows it.
local muxq = require("muxq")

local SOURCES, CAPACITY, ACTIVITY, TARGET = 24, 12, 0.35, 1e-6

local function least_buffer(arrivals)
  local function loss(buffer)
    return muxq.slotted({ pattern = { CAPACITY }, arrivals = arrivals, buffer = buffer }):loss()
  end
  local low, high = 0, CAPACITY
  while loss(high) > TARGET do
    low, high = high, 2 * high
  end
  while high - low > 1 do
    local middle = math.floor((low + high) / 2)
    if loss(middle) > TARGET then
      low = middle
    else
      high = middle
    end
  end
  return high
end

local independent = muxq.dist.binomial({ n = SOURCES, p = ACTIVITY })
print(("Independent slots need a buffer of %d.\n"):format(least_buffer(independent)))
print("spurt (slots)  index of dispersion  buffer  99.9% of delays (slots)")
for _, spurt in ipairs({ 2, 5, 10, 20, 50 }) do
  local t10 = 1 / spurt
  local sources = muxq.markov.on_off({ sources = SOURCES, t01 = t10 * ACTIVITY / (1 - ACTIVITY), t10 = t10 })
  local buffer = least_buffer(sources)
  local link = muxq.slotted({ pattern = { CAPACITY }, arrivals = sources, buffer = buffer })
  print(("%13d  %19.1f  %6d  %23d"):format(spurt, sources:index_of_dispersion(), buffer, link:delay():quantile(0.999)))
end
