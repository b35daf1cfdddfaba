-- Plots: tails of laws, families of curves from a sweep, and curves from plain lists.

local check = require("muxq.check")
local figure = require("muxq.plot.figure")
local rows = require("muxq.sweep.rows")
local style = require("muxq.plot.style")
local text = require("muxq.text")

local plot = {}

local MISSING = 0 / 0
local DRAW = { "line", "points", "steps" }
local MOST_CURVES = 1000
local TAIL_POINTS = 400

---@param owner string
---@param made muxq.Figure
---@param series muxq.plot.Series
local function add_series(owner, made, series)
  local index = #made.series + 1
  if index > MOST_CURVES then
    check.fail("limit", "%s: a figure holds at most %d curves; filter the rows first", owner, MOST_CURVES)
  end
  series.colour, series.dash, series.marker = series.colour or index, series.dash or index, series.marker or index
  made.series[index] = series
end

---@param owner string
---@param draw any
---@return string?
local function draw_option(owner, draw)
  return draw ~= nil and check.choice(owner, "draw", draw, DRAW) or nil
end

---@param owner string
---@param options table
local function check_band(owner, options)
  if (options.low == nil) ~= (options.high == nil) then
    check.fail("invalid", "%s: a band needs both low and high", owner)
  end
end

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
  check_band(owner, curve)
  local series = { draw = draw_option(owner, curve.draw) }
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
    add_series(owner, made, series_of_curve(string.format("%s: curves[%d]", owner, i), curve))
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
    add_series(owner, made, series)
  end
  return made
end

-- Families

---@class (exact) muxq.FamilyOptions: muxq.FigureOptions
---@field rows muxq.Rows|muxq.Row[]
---@field x string the column along the horizontal axis
---@field y string|string[] one curve for each
---@field by? string|string[] one curve for each value of these columns
---@field low? string with `high`, the columns of a confidence band round the first `y`
---@field high? string
---@field draw? "line"|"points"|"steps"

-- A pivot leaves the kind of a failure in the cell of a refused point.
local FAILURES = { invalid = true, unstable = true, limit = true, inaccurate = true, input = true }

---@param owner string
---@param list muxq.Rows
---@param name string
---@return number[]
local function column_values(owner, list, name)
  local values = {}
  for i, row in ipairs(list) do
    local value = row[name]
    if value ~= nil and type(value) ~= "number" and not FAILURES[value] then
      check.fail("invalid", "%s: the column '%s' must hold numbers, but has %s", owner, name, check.describe(value))
    end
    values[i] = type(value) == "number" and value or MISSING
  end
  return values
end

---@param owner string
---@param x number[]
---@param name string
---@param draw? string
local function check_one_row_per_x(owner, x, name, draw)
  for i = 2, draw == "points" and 0 or #x do
    if x[i] == x[i - 1] then
      local message = "%s: a curve has several rows with %s = %s; name the other parameters in `by`, or filter the rows"
      check.fail("invalid", message, owner, name, check.describe(x[i]))
    end
  end
end

---@param family table
---@param list muxq.Rows
---@param y_index integer
---@return muxq.plot.Series
local function family_series(family, list, y_index)
  local owner, options = family.owner, family.options
  local series = { x = column_values(owner, list, options.x), draw = family.draw }
  check_one_row_per_x(owner, series.x, options.x, family.draw)
  series.y = column_values(owner, list, family.y[y_index])
  if options.low and y_index == 1 then
    series.low, series.high = column_values(owner, list, options.low), column_values(owner, list, options.high)
  end
  return series
end

---Numbers the different keys in order of first appearance.
---@param seen table
---@param key string
---@return integer
local function ordinal(seen, key)
  if not seen[key] then
    seen[#seen + 1] = key
    seen[key] = #seen
  end
  return seen[key]
end

---Where curves differ in two ways, colour and marker tell the first column of `by`, and dashes tell the rest.
---@param family table
---@param series muxq.plot.Series
---@param group muxq.Group
---@param y_index integer
local function set_look(family, series, group, y_index)
  local rest = { y_index }
  for i = 2, #family.by do
    rest[i] = text.of(group.key[family.by[i]])
  end
  series.colour = ordinal(family.colours, text.of(group.key[family.by[1]]))
  series.marker, series.dash = series.colour, ordinal(family.dashes, table.concat(rest, "\n"))
end

---@param made muxq.Figure
---@param family table
---@param group muxq.Group
local function add_group(made, family, group)
  local list = group.rows:sort(family.options.x)
  for y_index, name in ipairs(family.y) do
    local series = family_series(family, list, y_index)
    local words = { family.by and rows.describe(list, family.by, group.key) or nil }
    words[#words + 1] = #family.y > 1 and (list.labels[name] or name) or nil
    series.label = table.concat(words, ", ")
    if family.by and #family.by + #family.y > 2 then
      set_look(family, series, group, y_index)
    end
    add_series(family.owner, made, series)
  end
end

---@param data muxq.Rows
---@param names string[]
---@return string?
local function y_label(data, names)
  if #names == 1 then
    return rows.heading(data, names[1])
  end
  for _, name in ipairs(names) do
    if data.units[name] ~= data.units[names[1]] then
      return nil
    end
  end
  return data.units[names[1]]
end

---Columns of a sweep against another, one curve for each value of `by`. A refused point leaves a gap.
---@param options muxq.FamilyOptions
---@return muxq.Figure
function plot.family(options, ...)
  local owner = "plot.family"
  check.no_more(owner, ...)
  local made = figure.new(owner, options, { "rows", "x", "y", "by", "low", "high", "draw" })
  local data = rows.from(owner, options.rows)
  local family =
    { owner = owner, options = options, draw = draw_option(owner, options.draw), colours = {}, dashes = {} }
  family.y = rows.check_columns(owner, data, "y", options.y)
  family.by = options.by ~= nil and rows.check_columns(owner, data, "by", options.by) or nil
  check_band(owner, options)
  for _, name in ipairs(options.low == nil and { "x" } or { "x", "low", "high" }) do
    rows.check_column(owner, data, name, check.string(owner, name, options[name]))
  end
  made.x.label, made.y.label = made.x.label or rows.heading(data, options.x), made.y.label or y_label(data, family.y)
  for _, group in ipairs(family.by and data:group(family.by) or { { rows = data } }) do
    add_group(made, family, group)
  end
  return made
end

return plot
