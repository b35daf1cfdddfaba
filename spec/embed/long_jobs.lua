-- Jobs that run far longer than anyone waits for them.
local muxq = require("muxq")
local dist = muxq.dist

return {
  function()
    local law = dist.uniform({ min = 0, max = 2000 })
    muxq.batch({ interarrival = law, size = law, buffer = 2e7 })
  end,
  function()
    local sources = muxq.markov.on_off({ sources = 100, t01 = 0.01, t10 = 0.025 })
    muxq.slotted({ pattern = { 30 }, buffer = 1e4, arrivals = sources }):loss()
  end,
  function()
    local classes = { { length = dist.exponential(100), rate = 1 } }
    muxq.simulate.trunk({
      speed = 56000,
      packet = 64,
      discipline = "fifo",
      classes = classes,
      messages = 1e9,
      threads = 2,
    })
  end,
}
