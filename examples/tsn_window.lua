-- What is the shortest 802.1Qbv window that keeps 99.999% of a control class's frames under 250 microseconds?
local muxq = require("muxq")

local CYCLE_US, DEADLINE, LATE = 200, 250e-6, 1e-5
local FRAMES_A_SECOND = 40000

local function gates(window_us)
  return muxq.schedule.gates({
    rate = 1e9,
    packet = 256,
    class = 1,
    resolution = 1e-6,
    taprio = ("sched-entry S 02 %d  sched-entry S 01 %d"):format(1000 * window_us, 1000 * (CYCLE_US - window_us)),
  })
end

local answer = muxq.size.least({
  name = "window_us",
  from = 1,
  to = CYCLE_US - 1,
  step = 1,
  model = function(window_us)
    return gates(window_us):queue({ packet_rate = FRAMES_A_SECOND })
  end,
  requirements = muxq.size.quantile("delay", 1 - LATE, DEADLINE),
})

local plan = gates(answer.value)
local queue = plan:queue({ packet_rate = FRAMES_A_SECOND })
print(
  ("Open the gate for %d us in every %d us: room for %d frames."):format(
    answer.value,
    CYCLE_US,
    plan:packets_per_cycle()
  )
)
print(
  ("The class fills %.0f%% of that room, and %.1e of its frames are late."):format(
    100 * queue:load(),
    queue:delay():tail(DEADLINE)
  )
)
print(("Delays are rounded up by at most %.1f us."):format(1e6 * queue:rounding()))
