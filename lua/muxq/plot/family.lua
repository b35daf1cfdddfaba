-- Families of curves from rows.

local check = require("muxq.check")
local figure = require("muxq.plot.figure")
local rows = require("muxq.rows")
local schema = require("muxq.rows.schema")
local text = require("muxq.text")

local MISSING = 0 / 0

---@class (exact) muxq.FamilyOptions: muxq.FigureOptions
---@field rows muxq.Rows|muxq.Row[]
---@field x string the column along the horizontal axis
---@field y string|string[] one curve for each
---@field by? string|string[] one curve for each value of these columns
---@field low? string with `high`, the columns of a confidence band round the first `y`
---@field high? string
---@field draw? "line"|"points"|"steps"

---@param owner string
---@param list muxq.Rows
---@param name string
---@return number[]
local function column_values(owner, list, name)
  local values = {}
  for i, row in ipairs(list) do
    local value = row[name]
    -- A pivot leaves the kind of a failure in the cell of a refused point.
    if value ~= nil and type(value) ~= "number" and not check.KINDS[value] then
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
    local words = { family.by and schema.describe(list, family.by, group.key) or nil }
    words[#words + 1] = #family.y > 1 and (list.labels[name] or name) or nil
    series.label = table.concat(words, ", ")
    if family.by and #family.by + #family.y > 2 then
      set_look(family, series, group, y_index)
    end
    figure.add_series(family.owner, made, series)
  end
end

---@param data muxq.Rows
---@param names string[]
---@return string?
local function y_label(data, names)
  if #names == 1 then
    return schema.heading(data, names[1])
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
return function(options, ...)
  local owner = "plot.family"
  check.no_more(owner, ...)
  local made = figure.new(owner, options, { "rows", "x", "y", "by", "low", "high", "draw" })
  local data = rows.from(owner, options.rows)
  local family =
    { owner = owner, options = options, draw = figure.draw_option(owner, options.draw), colours = {}, dashes = {} }
  family.y = schema.check_columns(owner, data, "y", options.y)
  family.by = options.by ~= nil and schema.check_columns(owner, data, "by", options.by) or nil
  figure.check_band(owner, options)
  for _, name in ipairs(options.low == nil and { "x" } or { "x", "low", "high" }) do
    schema.check_column(owner, data, name, check.string(owner, name, options[name]))
  end
  made.x.label, made.y.label = made.x.label or schema.heading(data, options.x), made.y.label or y_label(data, family.y)
  for _, group in ipairs(family.by and data:group(family.by) or { { rows = data } }) do
    add_group(made, family, group)
  end
  return made
end
