-- Fraser and Morgan, "Queueing and Framing Disciplines for a Mixture of Data Traffic Types":
-- Table II and Figs. 3 to 8. Delays are in milliseconds.
local muxq = require("muxq")
local dist, plot, report, sweep = muxq.dist, muxq.plot, muxq.report, muxq.sweep

local SPEED, TYPES, PRIORITY = 56000, { 1, 2, 3 }, "priority_round_robin"
local SIMULATED_LOADS = { 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.65, 0.7, 0.74 }

-- The traffic of Table I.
local function trunk(options, lines, line_speed)
  options.speed, options.packet, options.overhead = SPEED, options.packet or 64, options.overhead or 2
  options.classes = {
    { length = dist.deterministic(1), rate = 1, lines = lines, line_speed = line_speed },
    { length = dist.exponential(40), rate = 0.1, lines = lines, line_speed = line_speed },
    { length = dist.exponential(512), rate = 0.01, lines = lines, line_speed = line_speed },
  }
  return options
end

-- A curve for each type of message, on 100 lines each. `measures` are quantiles, or "mean".
local function simulated(xs, model_at, measures)
  local results, figures = {}, {}
  for i, x in ipairs(xs) do
    local options, line_speed = model_at(x)
    options.runs, options.control_variates, options.seed = 10, true, i
    options.messages = options.load > 0.55 and 1.5e5 or 4e4
    results[i] = muxq.simulate.trunk(trunk(options, 100, line_speed))
  end
  for m, measure in ipairs(measures or { "mean" }) do
    figures[m] = {}
    for _, class in ipairs(TYPES) do
      local curve = { label = "type " .. class, colour = class, x = xs, y = {}, low = {}, high = {} }
      for i, result in ipairs(results) do
        local delay = measure == "mean" and { result:mean_delay(class) } or { result:delay_quantile(class, measure) }
        curve.y[i], curve.low[i], curve.high[i] = 1000 * delay[1], 1000 * delay[2], 1000 * delay[3]
      end
      figures[m][class] = curve
    end
  end
  return figures[1], figures[2]
end

local function exact(label, options, measure, class)
  local curve = { label = label, colour = class, x = {}, y = {} }
  for _, load in ipairs(sweep.range(0.05, 0.95, 0.005)) do
    options.load = load
    local stable, model = pcall(muxq.trunk, trunk(options))
    assert(stable or muxq.error_kind(model) == "unstable", model)
    table.insert(curve.x, load)
    table.insert(curve.y, stable and 1000 * model[measure](model, class) or math.huge)
  end
  return curve
end

local function draw(name, title, curves, x_label, y_max)
  local figure = { title = ("Fig. %s. %s"):format(name, title), curves = curves, y_log = true, y_max = y_max or 1e4 }
  figure.x_label, figure.y_label = x_label or "Nominal utilisation", "Delay (ms)"
  plot.curves(figure):save(("trunk_fig%s.svg"):format(name))
end

local lengths = sweep({
  grid = { { packet = { 64, 16 } }, { type = TYPES } },
  measure = function(point)
    local options = trunk({ discipline = "fifo", packet = point.packet })
    local model, ms = muxq.trunk(options), 8000 / SPEED
    local data, all = ms * options.classes[point.type].length:mean(), ms * model:effective_length(point.type)
    return { intrinsic = data, effective = all, difference = all - data, saturation = model:saturation() }
  end,
}):select({ "packet", "type", "intrinsic", "effective", "difference", "saturation" })
print(report.text(lengths, { title = "Table II. Mean message lengths (ms), with 2 bytes of overhead", digits = 3 }))

draw("3", "First-character wait for message-at-a-time service", {
  exact("no overhead", { discipline = "fifo", overhead = 0 }, "mean_wait"),
  exact("64 + 2 bytes", { discipline = "fifo" }, "mean_wait"),
  exact("16 + 2 bytes", { discipline = "fifo", packet = 16 }, "mean_wait"),
})

for _, figure in ipairs({ { "4a", "round_robin", 64 }, { "4b", PRIORITY, 64 }, { "5", PRIORITY, 16 } }) do
  local name, discipline, packet = figure[1], figure[2], figure[3]
  local curves = simulated(SIMULATED_LOADS, function(load)
    return { discipline = discipline, packet = packet, load = load }
  end)
  for _, class in ipairs(TYPES) do
    curves[class].draw, curves[class].label = "points", curves[class].label .. ", 300 lines"
    curves[3 + class] =
      exact("type " .. class .. ", exact", { discipline = discipline, packet = packet }, "mean_delay", class)
  end
  draw(name, ("Mean delay, %s, %d + 2 bytes"):format(discipline:gsub("_", " "), packet), curves)
end

for part, framing in pairs({ a = "mixed", b = "sorted" }) do
  local means, percentiles = simulated(SIMULATED_LOADS, function(load)
    return { discipline = PRIORITY, framing = framing, load = load }
  end, { "mean", 0.95 })
  draw("6" .. part, "Mean queueing plus framing delay, " .. framing .. " frames", means)
  draw("7" .. part, "95th percentile of the delay, " .. framing .. " frames", percentiles)
end

-- The paper does not say when a packet from a slow line ends.
for part, rule in pairs({ a = "full", b = "present" }) do
  local curves = simulated({ 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1 }, function(share)
    return { discipline = PRIORITY, framing = "sorted", load = 0.6, packet_end = rule }, share * SPEED
  end)
  draw("8" .. part, ("Mean delay at load 0.6, %q packets"):format(rule), curves, "Access speed / trunk speed", 1e3)
end
print("Wrote trunk_fig3.svg to trunk_fig8b.svg")
