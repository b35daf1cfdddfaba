-- What the specs of traces, replay and links share.
local muxq = require("muxq")
local support = require("spec.support")

local traces = {}

-- Calls `use` with the path of a file that holds the content.
function traces.with_file(content, use, ...)
  local path = support.write(os.tmpname(), content)
  local ok, result = pcall(use, path, ...)
  os.remove(path)
  if not ok then
    error(result, 0)
  end
  return result
end

function traces.read(content, options)
  return traces.with_file(content, muxq.trace.read, options)
end

function traces.refuses(content, options, ...)
  support.raises("input", function()
    traces.read(content, options)
  end, ...)
end

-- Poisson arrivals, `per_second` of them, with sizes drawn from a list.
function traces.poisson(seed, count, per_second, choices)
  local random, gaps, sizes = support.random(seed), {}, {}
  for i = 1, count do
    gaps[i], sizes[i] = -math.log(random()) / per_second, choices[random(1, #choices)]
  end
  return muxq.trace.new({ gaps = gaps, sizes = sizes })
end

return traces
