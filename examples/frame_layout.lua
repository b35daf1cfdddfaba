-- Half of a trunk carries circuits and half carries packets. Long runs of each are easier on the switch.
-- How much buffer and delay does that cost the packets, beside a dedicated line of half the rate?
local muxq = require("muxq")
local dist, frame, report, sweep = muxq.dist, muxq.frame, muxq.report, muxq.sweep

local MESSAGES = dist.poisson_batches({ rate = 0.1, size = dist.geometric(4) }) -- load 0.8

local function figures(queue)
  return {
    mean_delay = queue:delay():mean(),
    message_delay_99 = queue:batch_delay():quantile(0.99),
    buffer_for_1e_6 = queue:occupancy():tail_quantile(1e-6),
  }
end

local rows = sweep({
  grid = { { slots = { 2, 8, 32, 128, 512, 2048 } } },
  measure = function(point)
    local pattern = frame.contiguous({ slots = point.slots, share = 1 / 2 })
    return figures(muxq.slotted({ pattern = pattern, arrivals = MESSAGES }))
  end,
})
print(report.text(rows, { title = "Half the frame open, all in one run; times in slots" }))

local line = figures(muxq.hybrid.dedicated({ pattern = "10", arrivals = MESSAGES }))
local summary = "A dedicated line: mean delay %.1f, 99%% of messages within %.0f, buffer %d."
print(summary:format(line.mean_delay, line.message_delay_99, line.buffer_for_1e_6))
