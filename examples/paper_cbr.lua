-- Dron, Ramamurthy and Sengupta, "Delay Analysis of Continuous Bit Rate Traffic over an ATM Network":
-- Tables 1 to 3 and Figs. 1 and 2. Waits are in cells.
local muxq = require("muxq")
local plot, report, sweep = muxq.plot, muxq.report, muxq.sweep

local LOADS = { 0.99, 0.98, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3 }
local METHODS = { "exact", "md1", "asymptotic" }

local waits = sweep({
  grid = { { sources = { 24, 2000 } }, { load = LOADS } },
  measure = function(point)
    local results = {}
    for _, method in ipairs(METHODS) do
      local wait = muxq.cbr({ sources = point.sources, load = point.load, method = method }):wait()
      results[method .. " mean"], results[method .. " std"] = wait:mean(), wait:std()
      results[method .. " 1e-5"], results[method .. " 1e-6"] = wait:tail_quantile(1e-5), wait:tail_quantile(1e-6)
    end
    return results
  end,
})

local function show(title, sources, measures, digits)
  local columns, by_column = { "load" }, {}
  for _, method in ipairs(METHODS) do
    for _, measure in ipairs(measures) do
      columns[#columns + 1], by_column[method .. " " .. measure] = method .. " " .. measure, digits
    end
  end
  local rows = waits:filter({ sources = sources })
  print(report.text(rows, { title = ("%s, %d streams"):format(title, sources), columns = columns, digits = by_column }))
end

show("Table 1. Mean and standard deviation of the wait", 24, { "mean", "std" }, 6)
show("Table 1. Mean and standard deviation of the wait", 2000, { "mean", "std" }, 6)
show("Table 2. The wait passed with a small probability", 24, { "1e-5", "1e-6" }, 4)
show("Table 3. The wait passed with a small probability", 2000, { "1e-5", "1e-6" }, 4)

for number, figure in ipairs({ { sources = 24, cells = 12 }, { sources = 2000, cells = 100 } }) do
  local curves = sweep({
    grid = { { method = METHODS }, { cells = sweep.linear(0, figure.cells, 101) } },
    measure = function(point)
      return muxq.cbr({ sources = figure.sources, load = 0.99, method = point.method }):wait():cdf(point.cells)
    end,
  })
  plot
    .family({
      title = ("Fig. %d. The wait of %d streams at load 0.99"):format(number, figure.sources),
      rows = curves,
      x = "cells",
      y = "value",
      by = "method",
      x_label = "k (cells)",
      y_label = "P(wait ≤ k)",
    })
    :save(("cbr_fig%d.svg"):format(number))
end
print("Wrote cbr_fig1.svg and cbr_fig2.svg")
