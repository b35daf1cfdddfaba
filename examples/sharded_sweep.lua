-- A sweep in shards, each with its own journal, so that it can be spread over cores or machines, killed and resumed.
--
--   lua5.4 sharded_sweep.lua                                 every shard in turn, then the merge
--   seq 4 | parallel lua5.4 sharded_sweep.lua {}             the shards side by side
--   sbatch --array=1-4 --wrap 'lua5.4 sharded_sweep.lua $SLURM_ARRAY_TASK_ID'
--   lua5.4 sharded_sweep.lua merge                           the table and the plot, once all have ended
local muxq = require("muxq")
local dist, plot, report, sweep = muxq.dist, muxq.plot, muxq.report, muxq.sweep

local SHARDS = 4

local function journal_of(shard)
  return ("loss_%d_of_%d.journal"):format(shard, SHARDS)
end

local function run(shard)
  sweep({
    grid = { { load = sweep.range(0.5, 0.9, 0.1) }, { buffer = sweep.range(8, 256, 8) } },
    shard = { index = shard, count = SHARDS },
    journal = journal_of(shard),
    tag = "geometric batches of 4", -- change it with the model, and older journals are refused
    measure = function(point)
      local arrivals =
        { interarrival = dist.geometric(4 / point.load), size = dist.geometric(4), buffer = point.buffer }
      return { loss = muxq.batch(arrivals):loss() }
    end,
  })
end

local function merge()
  local journals = {}
  for shard = 1, SHARDS do
    journals[shard] = journal_of(shard)
  end
  local rows = sweep.merge(journals):annotate({ units = { buffer = "packets" } })
  local some = rows:filter(function(row)
    return row.buffer % 64 == 0
  end)
  print(report.text(some:pivot({ row = "buffer", column = "load", value = "loss" }), { title = "Loss" }))
  report.save("loss.csv", rows)
  plot.family({ rows = rows, x = "buffer", y = "loss", by = "load", y_log = true, y_min = 1e-12 }):save("loss.svg")
  print("Wrote loss.csv and loss.svg")
end

local task = arg and arg[1]
if task == nil then
  for shard = 1, SHARDS do
    run(shard)
  end
  merge()
elseif task == "merge" then
  merge()
else
  run(assert(task:match("^%d+$") and tonumber(task), "usage: sharded_sweep.lua [SHARD | merge]"))
end
