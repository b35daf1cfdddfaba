-- Independent methods for periodic streams, shared by their specs.
local cbr_support = {}

-- P(W > x) by the sum of Roberts and Virtamo.
function cbr_support.tail(sources, period, x)
  local others, total, log_choose = sources - 1, 0, 0
  for k = 1, others do
    log_choose = log_choose + math.log((others - k + 1) / k)
    if k > x then
      local q = (k - x) / period
      local log_term = log_choose + k * math.log(q) + (others - k) * math.log(1 - q)
      total = total + math.exp(log_term) * (period - others + x) / (period - k + x)
    end
  end
  return total
end

-- The integral of f from 0 to `high`, by three-point Gauss rules on panels that end on multiples of `width`.
function cbr_support.integral(f, high, width)
  local total, offset = 0, math.sqrt(0.15)
  for panel = 1, math.ceil(high / width) do
    local low = (panel - 1) * width
    local size = math.min(width, high - low)
    local middle = low + size / 2
    total = total + size * (5 * f(middle - offset * size) + 8 * f(middle) + 5 * f(middle + offset * size)) / 18
  end
  return total
end

local function arrivals_of(classes, span, random)
  local packets = {}
  for index, class in ipairs(classes) do
    for _ = 1, class.sources do
      for time = random() * class.period, 2 * span, class.period do
        packets[#packets + 1] = { time = time, class = index }
      end
    end
  end
  table.sort(packets, function(a, b)
    return a.time < b.time
  end)
  return packets
end

-- The waits of each class at a FIFO line, over many draws of the phases. A class has sources, a period and the duration
-- of a packet; `span` is a common multiple of the periods, after one of which the queue repeats itself.
function cbr_support.simulate(classes, span, draws, random)
  local waits = {}
  for index in ipairs(classes) do
    waits[index] = {}
  end
  for _ = 1, draws do
    local free = 0
    for _, packet in ipairs(arrivals_of(classes, span, random)) do
      local start = math.max(free, packet.time)
      free = start + classes[packet.class].duration
      if packet.time >= span then
        table.insert(waits[packet.class], start - packet.time)
      end
    end
  end
  return waits
end

function cbr_support.share_above(values, x)
  local count = 0
  for _, value in ipairs(values) do
    count = count + (value > x and 1 or 0)
  end
  return count / #values
end

return cbr_support
