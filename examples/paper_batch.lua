-- Tran-Gia and Ahmadi, "Analysis of a Discrete-Time G[X]/D/1-S Queueing System with Applications in Packet-Switching
-- Systems": Figs. 4 to 10 and the two applications. The paper's S is buffer - 1; its BP1 is "partial", BP2 "whole".
local muxq = require("muxq")
local dist, plot, report, sweep = muxq.dist, muxq.plot, muxq.report, muxq.sweep

local MEAN_BATCH = 4
local LABELS = {
  load = "Offered load",
  S = "Waiting places S",
  size_cv = "batch cv",
  gap_cv = "gap cv",
  loss = "units",
  batch_loss = "batches",
}
local POLICIES, BOTH = { "partial", "whole" }, { "batch_loss", "loss" }

local function blocking(point)
  local queue = muxq.batch({
    interarrival = dist.negative_binomial({ mean = MEAN_BATCH / (point.load or 0.5), cv = point.gap_cv or 1.5 }),
    size = dist.negative_binomial({ mean = MEAN_BATCH, cv = point.size_cv }),
    buffer = (point.S or 32) + 1,
    policy = point.policy,
  })
  return { loss = queue:loss(), batch_loss = queue:batch_loss() }
end

local function study(grid)
  return sweep({ grid = grid, measure = blocking })
end

local function draw(number, title, rows, options)
  local labels = {}
  for _, name in ipairs(rows.columns) do
    labels[name] = LABELS[name]
  end
  options.title, options.rows = ("Fig. %d. %s"):format(number, title), rows:annotate({ labels = labels })
  options.y_log, options.y_min, options.y_label = true, 1e-6, "Blocking probability"
  plot.family(options):save(("batch_fig%d.svg"):format(number))
end

local by_buffer = study({ { policy = POLICIES }, { size_cv = { 0, 1, 1.5 } }, { S = sweep.range(4, 64, 4) } })
for i, policy in ipairs(POLICIES) do
  local rows = by_buffer:filter({ policy = policy })
  draw(3 + i, "Blocking and buffer size, " .. policy .. " batches", rows, { x = "S", y = BOTH, by = "size_cv" })
end
print(report.text(by_buffer:filter({ S = 32 }), { title = "Blocking at load 0.5, gap cv 1.5 and S = 32" }))

-- Between 0 and 1 / sqrt(mean), no negative binomial law has the cv asked for.
local variations = sweep.range(0.5, 2, 0.125)
local by_size = study({ { gap_cv = { 0.5, 1, 1.5 } }, { policy = POLICIES }, { size_cv = variations } })
draw(
  6,
  "Batches blocked and batch variation",
  by_size,
  { x = "size_cv", y = "batch_loss", by = { "gap_cv", "policy" } }
)
draw(7, "Units blocked and batch variation", by_size, { x = "size_cv", y = "loss", by = { "gap_cv", "policy" } })

local by_gap = study({ { policy = POLICIES }, { size_cv = { 0, 1, 1.5 } }, { gap_cv = variations } })
for i, policy in ipairs(POLICIES) do
  local rows = by_gap:filter({ policy = policy })
  draw(7 + i, "Blocking and gap variation, " .. policy .. " batches", rows, { x = "gap_cv", y = BOTH, by = "size_cv" })
end

local by_load = study({ { size_cv = { 0, 1, 1.5, 2 } }, { load = sweep.range(0.2, 1.5, 0.1) } })
draw(10, "Batches blocked and offered load", by_load, { x = "load", y = "batch_loss", by = "size_cv" })
print(report.text(by_load:pivot({ row = "load", column = "size_cv", value = "batch_loss" }), {
  title = "Batches blocked. The curves cross in heavy load, as small batches still fit",
}))

local function slot_by_slot(size, buffer)
  return muxq.batch({ interarrival = dist.deterministic(1), size = size, buffer = buffer }):loss()
end

-- The paper stands a binomial batch in for on/off sources. That is right only for sources without memory.
local sources = sweep({
  grid = { burst = { 10 / 9, 2, 5, 10 } },
  measure = function(point)
    local on_off = { sources = 8, t10 = 1 / point.burst, t01 = 1 / point.burst / 9 }
    return {
      binomial = slot_by_slot(dist.on_off(on_off), 64),
      true_loss = muxq.slotted({ arrivals = muxq.markov.on_off(on_off), buffer = 64 }):loss(),
    }
  end,
})
print(report.text(sources, {
  title = "Application 1. Loss of eight sources, each on a tenth of the time, in a buffer of 64",
  labels = { burst = "mean burst" },
}))

local switch = sweep({
  grid = { { buffer = { 8, 16, 32, 64 } }, { ports = { 2, 4, 8, 32 } } },
  measure = function(point)
    return { loss = slot_by_slot(dist.binomial({ n = point.ports, p = 0.8 / point.ports }), point.buffer) }
  end,
})
print(report.text(switch:pivot({ row = "buffer", column = "ports", value = "loss" }), {
  title = "Application 2. Loss at an output of a switch at load 0.8",
}))
print("Wrote batch_fig4.svg to batch_fig10.svg")
