-- Which 5G NR TDD pattern delivers 99.999% of a robot cell's uplink packets soonest, and at what cost in downlink?
local muxq = require("muxq")

local PACKETS_A_SECOND, LATE = 8000, 1e-5

local function direction(name, pattern, capacity)
  return muxq.schedule.tdd({
    pattern = pattern,
    numerology = 1,
    direction = name,
    special = { downlink = 10, guard = 2, uplink = 2 },
    overhead_symbols = 2,
    capacity = capacity,
    packet = 200,
  })
end

local rows = muxq.sweep({
  grid = { { pattern = { "DDDDDDDSUU", "DDDSU", "DDDSUDDSUU", "DDSU", "DSUU" } } },
  measure = function(point)
    local uplink = direction("uplink", point.pattern, 6000):queue({ packet_rate = PACKETS_A_SECOND })
    return {
      uplink_load = uplink:load(),
      uplink_mean_ms = 1e3 * uplink:delay():mean(),
      uplink_tail_ms = 1e3 * uplink:delay():tail_quantile(LATE),
      downlink_megabits = direction("downlink", point.pattern, 24000):capacity() / 1e6,
    }
  end,
})
print(muxq.report.text(rows, { title = "8,000 packets a second at 30 kHz: mean and 99.999% uplink delay" }))
