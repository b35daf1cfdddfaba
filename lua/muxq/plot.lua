-- Plots: tails of laws, families of curves from a sweep, and curves from plain lists.

local check = require("muxq.check")
local figure = require("muxq.plot.figure")
local style = require("muxq.plot.style")

local plot = { family = require("muxq.plot.family") }

local TAIL_POINTS = 400

-- Curves from lists

---@class (exact) muxq.Curve
---@field x number[]
---@field y number[]
---@field low? number[] with `high`, a confidence band
---@field high? number[]
---@field label? string
---@field colour? integer from 1 to 7, to give related curves one colour
---@field draw? "line"|"points"|"steps"

---@class (exact) muxq.CurvesOptions: muxq.FigureOptions
---@field curves muxq.Curve[]

---@param owner string
---@param curve muxq.Curve
---@param name string
---@return number[]
local function numbers_of(owner, curve, name)
  local values = {}
  for i, value in ipairs(check.list(owner, name, curve[name])) do
    if type(value) ~= "number" then
      check.refuse(owner, name .. "[" .. i .. "]", value, "a number")
    end
    values[i] = value
  end
  if #values ~= #curve.x then
    check.fail("invalid", "%s: %s has %d values, but x has %d", owner, name, #values, #curve.x)
  end
  return values
end

---@param owner string
---@param curve muxq.Curve
---@return muxq.plot.Series
local function series_of_curve(owner, curve)
  check.options(owner, curve, { "x", "y", "low", "high", "label", "draw", "colour" })
  figure.check_band(owner, curve)
  local series = { draw = figure.draw_option(owner, curve.draw) }
  series.colour = curve.colour ~= nil and check.integer(owner, "colour", curve.colour, { min = 1, max = style.COLOURS })
    or nil
  series.label = curve.label ~= nil and check.string(owner, "label", curve.label) or nil
  for _, name in ipairs(curve.low == nil and { "x", "y" } or { "x", "y", "low", "high" }) do
    series[name] = numbers_of(owner, curve, name)
  end
  return series
end

---Curves through points given as lists.
---@param options muxq.CurvesOptions
---@return muxq.Figure
function plot.curves(options, ...)
  local owner = "plot.curves"
  check.no_more(owner, ...)
  local made = figure.new(owner, options, { "curves" })
  for i, curve in ipairs(check.list(owner, "curves", options.curves)) do
    figure.add_series(owner, made, series_of_curve(string.format("%s: curves[%d]", owner, i), curve))
  end
  return made
end

-- Tails

---@class (exact) muxq.TailsOptions: muxq.FigureOptions
---@field laws {[1]: string, [2]: muxq.Law}[]|muxq.Law a label and a law for each curve, or one law

---@param law muxq.Law
---@param x_axis muxq.plot.Axis
---@param floor number
---@return muxq.plot.Series
local function tail_series(law, x_axis, floor)
  local discrete = law:support() == "integer"
  local from = x_axis.min or math.min(law:min() > -math.huge and law:min() or law:quantile(1e-3), 0)
  local to = math.max(math.min(x_axis.max or math.huge, law:tail_quantile(floor)), from)
  if x_axis.log and from <= 0 then
    from = math.min(discrete and 1 or to / 1000, to)
  end
  if discrete then
    from, to = math.floor(from), math.ceil(to)
  end
  local steps = discrete and to - from <= TAIL_POINTS
  local series, count = { x = {}, y = {}, draw = steps and "steps" or "line" }, steps and to - from or TAIL_POINTS
  for i = 0, count do
    check.tick()
    local geometric = x_axis.log and from > 0 and not steps
    local x = i == count and to or geometric and from * (to / from) ^ (i / count) or from + (to - from) * i / count
    series.x[i + 1], series.y[i + 1] = x, law:tail(x)
  end
  -- A tail that ends is drawn falling off the axis, not stopping short.
  if series.y[count + 1] == 0 then
    series.y[count + 1] = floor / 10
  end
  return series
end

---@param owner string
---@param laws any
---@return table[]
local function labelled_laws(owner, laws)
  if type(laws) == "userdata" then
    return { { law = check.law(owner, "laws", laws) } }
  end
  local list = {}
  for i, entry in ipairs(check.list(owner, "laws", laws)) do
    local name = string.format("laws[%d]", i)
    if type(entry) ~= "table" or #entry ~= 2 then
      check.refuse(owner, name, entry, 'a pair, { "label", law }')
    end
    list[i] = { label = check.string(owner, name .. "[1]", entry[1]), law = check.law(owner, name .. "[2]", entry[2]) }
  end
  return list
end

---P(X > x) for one law or several, on a logarithmic axis from `y_min` (default 1e-9) to 1.
---@param options muxq.TailsOptions
---@return muxq.Figure
function plot.tails(options, ...)
  local owner = "plot.tails"
  check.no_more(owner, ...)
  local made = figure.new(owner, options, { "laws" }, { x = { label = "x" }, y = { label = "P(X > x)", log = true } })
  made.y.max = made.y.max or 1
  made.y.min = made.y.min or made.y.log and made.y.max * 1e-9 or 0
  check.number(owner, "y_min", made.y.min, { below = math.min(made.y.max, 1) * 0.999 })
  for _, entry in ipairs(labelled_laws(owner, options.laws)) do
    local series = tail_series(entry.law, made.x, made.y.min > 0 and made.y.min or 1e-3)
    series.label = entry.label
    figure.add_series(owner, made, series)
  end
  return made
end

return plot
