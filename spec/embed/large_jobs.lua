-- The small jobs, and those that take too long to repeat for each allocation.
local muxq = require("muxq")
local dist, exact = muxq.dist, require("muxq.number").exact
local jobs = dofile((debug.getinfo(1, "S").source:sub(2):gsub("large_jobs", "jobs")))

table.insert(jobs, 1, function()
  local wide = dist.uniform({ min = 0, max = 20000 })
  return exact((wide + wide):tail(39000))
end)

jobs[#jobs + 1] = function()
  local trace = muxq.trace.read(os.getenv("MUXQ_SAMPLES") .. "/packets.csv")
  return exact(muxq.link({ trace = trace, rate = 2e4, buffer = 300, model = "markov" }):loss())
end

jobs[#jobs + 1] = function()
  local svg = muxq.plot.tails({ laws = { { "0.5", dist.poisson(0.5) } } }):svg()
  return #svg .. svg:sub(-400)
end

jobs[#jobs + 1] = function()
  local sources = muxq.markov.on_off({ sources = 300, t01 = 0.1, t10 = 0.2 }) -- enough states for LAPACK
  return exact(sources:index_of_dispersion())
end

return jobs
