-- Vinck and Bruneel, "A note on system contents and cell delay in FIFO ATM-buffers": the law of the delay follows from
-- that of the occupancy, whatever the arrivals. This simulates a queue fed in bursts, counts its occupancy and its
-- delays apart, and derives the second from the first.
local muxq = require("muxq")
local dist, plot, report, sweep = muxq.dist, muxq.plot, muxq.report, muxq.sweep

local BURSTS = 20000

-- Bursts of 5 slots on average, of servers + 1 cells a slot, with 12 idle slots between them.
local function bursty_arrivals(servers)
  local busy, idle = dist.geometric(5):sample(BURSTS, 1), dist.geometric(12):sample(BURSTS, 2)
  local arrivals = {}
  for burst = 1, BURSTS do
    for slot = 1, busy[burst] + idle[burst] do
      arrivals[#arrivals + 1] = slot <= busy[burst] and servers + 1 or 0
    end
  end
  return arrivals
end

local function tally(counts, value)
  counts[value] = (counts[value] or 0) + 1
end

-- Runs until the queue is empty again, so that every cell counted as present is also counted as sent.
local function simulate(arrivals, servers)
  local arrived_in, first, last = {}, 1, 0
  local occupancies, delays, slot = {}, {}, 0
  while slot < #arrivals or first <= last do
    slot = slot + 1
    for _ = 1, arrivals[slot] or 0 do
      last = last + 1
      arrived_in[last] = slot
    end
    tally(occupancies, last - first + 1)
    for _ = 1, math.min(servers, last - first + 1) do
      tally(delays, slot - arrived_in[first] + 1)
      first = first + 1
    end
  end
  return dist.weights(occupancies), dist.weights(delays)
end

local laws = {}
for _, servers in ipairs({ 1, 3 }) do
  local occupancy, counted = simulate(bursty_arrivals(servers), servers)
  local derived = muxq.delay_from_occupancy(occupancy, { servers = servers })
  local tails = sweep({
    grid = { slots = { 1, 2, 4, 8, 12 } },
    measure = function(point)
      local by_count, by_theorem = counted:tail(point.slots), derived:tail(point.slots)
      return { counted = by_count, derived = by_theorem, difference = by_theorem - by_count }
    end,
  })
  local name = servers == 1 and "1 server" or servers .. " servers"
  print(report.text(tails, { title = "P(delay > slots) with " .. name, digits = { counted = 10, derived = 10 } }))
  laws[#laws + 1] = { "occupancy (cells), " .. name, occupancy }
  laws[#laws + 1] = { "delay derived from it (slots), " .. name, derived }
end

plot
  .tails({ title = "Occupancy and delay in bursts", laws = laws, y_min = 1e-4, x_label = "x (cells or slots)" })
  :save("delay_from_occupancy.svg")
print("Wrote delay_from_occupancy.svg")
