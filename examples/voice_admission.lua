-- How many G.711 calls can a line carry, and what jitter buffer do they need after five such lines?
local muxq = require("muxq")
local streams = muxq.streams

local HOPS, WAIT_BUDGET, DISRUPTION = 5, 5e-3, 1e-6

-- 20 ms of speech with its RTP, UDP and IP headers; the overhead is Ethernet's framing, preamble and gap.
local function admit(rate, probability)
  return streams.admit({
    rate = rate,
    packet = 200,
    overhead = 38,
    period = 0.02,
    hops = HOPS,
    wait = WAIT_BUDGET,
    probability = probability,
  })
end

local rows = muxq.sweep({
  grid = { { megabits = { 2, 10, 100, 1000 } } },
  measure = function(point)
    local calls, link = admit(point.megabits * 1e6, DISRUPTION)
    return {
      calls = calls,
      calls_by_worst_case = (admit(point.megabits * 1e6, 0)),
      load = link:load(),
      buffer_bytes = link:buffer_for(DISRUPTION),
      jitter_buffer_ms = 1e3 * streams.path({ link = link, hops = HOPS }):jitter_buffer(DISRUPTION),
    }
  end,
})
print(muxq.report.text(rows, { title = "Calls that wait under 5 ms over five hops, but for one in a million" }))
