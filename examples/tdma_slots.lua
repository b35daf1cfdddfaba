-- How many slots of a satellite TDMA frame does a terminal need to deliver 99.9% of its messages within 100 ms, and
-- does it matter whether they are side by side?
local muxq = require("muxq")

local SLOTS, DEADLINE = 32, 0.1

local function queue(count, placement)
  local owned = {}
  for i = 1, count do
    owned[i] = placement == "together" and i or 1 + math.floor((i - 1) * SLOTS / count)
  end
  local frame = muxq.schedule.tdma({
    rate = 2e6,
    slot = 2e-3,
    slots = SLOTS,
    owned = owned,
    guard = 50e-6,
    overhead = 24,
    packet = 188,
  })
  return frame:queue({ packet_rate = 80, burst = muxq.dist.geometric(2) })
end

for _, placement in ipairs({ "together", "spread" }) do
  local answer = muxq.size.slots({
    to = SLOTS,
    model = function(count)
      return queue(count, placement)
    end,
    requirements = muxq.size.quantile("batch_delay", 0.999, DEADLINE),
  })
  local mean = queue(answer.value, placement):batch_delay():mean()
  print(
    ("%-8s  %2d of %d slots, for a mean message delay of %.0f ms"):format(placement, answer.value, SLOTS, 1e3 * mean)
  )
end
