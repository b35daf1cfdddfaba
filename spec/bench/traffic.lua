-- Writes packet files for the benchmark.
local traffic = {}

-- Ethernet-like: three common sizes and a spread, and gaps of very different scales.
local function packet(random)
  local kind, gap = random(), random()
  local size = kind < 0.45 and 64 + math.floor(random() * 120) or kind < 0.75 and 1090 or kind < 0.8 and 1518
  local scale = gap < 0.9 and 1.7e-3 or gap < 0.998 and 1e-2 or 8e-2
  return 1e-4 - scale * math.log(random()), size or random(64, 1518)
end

-- A table of seconds and bytes.
function traffic.table(path, count)
  local random, file, time = require("spec.support").random(1), assert(io.open(path, "w")), 0
  for _ = 1, count do
    local gap, size = packet(random)
    time = time + gap
    file:write(("%.6f %d\n"):format(time, size))
  end
  assert(file:close())
  return path
end

return traffic
