-- Long frames, long buffers and wide laws, which no whole matrix can check.
local muxq = require("muxq")
local oracle = require("spec.slotted_support")
local support = require("spec.support")
local dist, close = muxq.dist, support.close

-- Little's law, and that the server sends what the buffer accepts.
local function conserves(link, pattern, tolerance)
  local capacity, sent = 0, 0
  for slot, served in ipairs(pattern) do
    if served > 0 then
      local occupancy = link:occupancy(slot)
      capacity, sent =
        capacity + served, sent + (served == 1 and occupancy:tail(0) or occupancy:clamp(0, served):mean())
    end
  end
  close(link:carried_load(), sent / capacity, tolerance, "the carried load")
  close(link:occupancy():mean(), link:delay():mean() * sent / #pattern, tolerance, "Little's law")
  assert.is_true(link:error() < 1e-9)
end

local function half_open(slots)
  local pattern = {}
  for slot = 1, slots do
    pattern[slot] = slot <= slots / 2 and 1 or 0
  end
  return pattern
end

describe("muxq.slotted on long frames", function()
  it("solves 10,000 slots, half open", function()
    local pattern = half_open(10000)
    for _, load in ipairs({ 1e-6, 0.9 }) do
      local link = muxq.slotted({ pattern = pattern, arrivals = dist.poisson(load / 2) })
      conserves(link, pattern, 1e-10)
      close(link:occupancy(5001):variance() + 2500 * load, link:occupancy(1):variance(), 1e-10)
    end
  end)

  it("solves an irregular frame at load 0.9999", function()
    local random, pattern, capacity = support.random(5), {}, 0
    for slot = 1, 700 do
      pattern[slot] = random(0, 1)
      capacity = capacity + pattern[slot]
    end
    local link = muxq.slotted({ pattern = pattern, arrivals = dist.poisson(0.9999 * capacity / 700) })
    conserves(link, pattern, 1e-9)
    -- The tail falls by the root of load * (z - 1) = log z, whatever the pattern.
    local rate = math.log(link:occupancy():tail(100000) / link:occupancy():tail(300000)) / 200000
    close(0.9999, rate / (math.exp(rate) - 1), 1e-11)
  end)

  it("gives a long frame of like slots the law of one slot", function()
    -- Laws that are equal but not the same object hide the repetition.
    for _, case in ipairs({ { 0.7 }, { 0.995 }, { 1, 900 }, { 1.02, 4000 } }) do
      local laws = {}
      for slot = 1, 300 do
        laws[slot] = dist.poisson(case[1])
      end
      local long = muxq.slotted({ pattern = ("1"):rep(300), arrivals = laws, buffer = case[2] })
      local short = muxq.slotted({ arrivals = laws[1], buffer = case[2] })
      oracle.same_tails(short:occupancy(), long:occupancy(), 1e-10)
      oracle.same_tails(short:delay(), long:delay(123), 1e-10)
      close(short:loss(), long:loss())
    end
  end)

  it("solves 100,000 slots with few openings", function()
    local pattern = {}
    for slot = 1, 100000 do
      pattern[slot] = (slot == 7 or slot == 30000 or slot == 31000) and 4 or 0
    end
    conserves(muxq.slotted({ pattern = pattern, arrivals = dist.poisson(5e-5) }), pattern, 1e-10)
  end)
end)

describe("muxq.slotted with long buffers", function()
  it("gives the closed form of a birth-death chain", function()
    -- After service the queue moves by one: up with chance p, down with chance q.
    local buffer = 1000000
    for _, p in ipairs({ 0.25 - 2 ^ -20, 0.25, 0.25 + 2 ^ -20 }) do
      local q = 0.25
      local link = muxq.slotted({ arrivals = dist.pmf({ [0] = q, [1] = 1 - p - q, [2] = p }), buffer = buffer })
      local top = p == q and 1 / buffer or (p / q) ^ (buffer - 1) * (1 - p / q) / (1 - (p / q) ^ buffer)
      close(top * p / (1 + p - q), link:loss())
      close(top * (1 - q) + top * q, link:occupancy():pmf(buffer))
    end
  end)

  it("conserves units at and around a load of 1, on a lattice too", function()
    local pattern = { 2, 0, 3, 1, 0 }
    local lattice = dist.pmf({ [0] = 0.7, [4] = 0.3 })
    for _, arrivals in ipairs({
      dist.poisson(1.1999),
      dist.poisson(1.2),
      dist.poisson(1.2001),
      dist.poisson(2),
      lattice,
    }) do
      conserves(muxq.slotted({ pattern = pattern, arrivals = arrivals, buffer = 50001 }), pattern, 1e-9)
    end
  end)
end)

describe("muxq.slotted with wide laws", function()
  local function messages(rate)
    return dist.poisson_batches({ rate = rate, size = dist.geometric(30) })
  end

  it("gives two like openings a frame the law of one", function()
    for _, case in ipairs({ { 9 }, { 9.99 }, { 10, 6000 } }) do
      local laws = { messages(case[1]), messages(case[1]), messages(case[1]), messages(case[1]) }
      local twice = muxq.slotted({ pattern = { 600, 0, 600, 0 }, arrivals = laws, buffer = case[2] })
      local once = muxq.slotted({ pattern = { 600, 0 }, arrivals = laws[1], buffer = case[2] })
      oracle.same_tails(once:occupancy(), twice:occupancy(), 1e-9)
      oracle.same_tails(once:batch_delay(), twice:batch_delay(), 1e-9)
      close(once:loss(), twice:loss())
    end
  end)

  it("agrees with muxq.batch on a wide law and a buffer", function()
    local link = muxq.slotted({ pattern = { 300 }, arrivals = messages(9.5), buffer = 4000 })
    local queue =
      muxq.batch({ interarrival = dist.deterministic(1), size = messages(9.5), servers = 300, buffer = 4000 })
    oracle.same_tails(queue:occupancy(), link:occupancy(), 1e-9)
    close(queue:loss(), link:loss())
  end)

  it("agrees with muxq.batch on long messages and a slow line", function()
    local none = dist.deterministic(0)
    for _, case in ipairs({ { 0.08, 700 }, { 0.09, 9000 }, { 0.1, 200000 }, { 0.13, 50000 } }) do
      local size = messages(case[1])
      local link = muxq.slotted({ pattern = "111", arrivals = { none, size, none }, buffer = case[2] })
      local queue = muxq.batch({ interarrival = dist.deterministic(3), size = size, buffer = case[2] })
      oracle.same_tails(queue:occupancy(), link:occupancy(), 1e-9)
      oracle.same_tails(queue:delay(), link:delay(), 1e-9)
      close(queue:loss(), link:loss())
    end
  end)

  it("serves 100,000 units a slot", function()
    local pattern = { 100000, 100001, 0 }
    conserves(muxq.slotted({ pattern = pattern, arrivals = dist.poisson(66600) }), pattern, 1e-9)
  end)
end)
