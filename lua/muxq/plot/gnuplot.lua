-- Writes a figure as a script for gnuplot 5, with its data inline at full precision. It sets no terminal, so the user
-- picks the output.

local check = require("muxq.check")
local geometry = require("muxq.plot.geometry")
local number = require("muxq.number")
local scale = require("muxq.plot.scale")
local style = require("muxq.plot.style")
local text = require("muxq.text")

local gnuplot = {}

local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\134", ["`"] = "\\140", ["@"] = "\\100" }

---gnuplot would run what stands between backquotes and expand what follows @. Single quotes prevent that, but cannot
---hold a label that begins with one.
---@param label string
---@return string
local function quoted(label)
  return '"' .. text.line(label or ""):gsub(".", ESCAPES) .. '" noenhanced'
end

---@param value number
---@param log boolean
---@return string
local function datum(value, log)
  return scale.admits(value, log) and number.exact(value) or "NaN"
end

---@param lines string[]
---@param index integer
---@param series muxq.plot.Series
---@param x_axis muxq.plot.Scale
---@param y_axis muxq.plot.Scale
local function add_data(lines, index, series, x_axis, y_axis)
  lines[#lines + 1] = string.format("$series%d << END", index)
  for i, x in ipairs(series.x) do
    check.tick()
    local fields = { datum(x, x_axis.log), datum(series.y[i], y_axis.log) }
    if series.low then
      fields[3] = datum(geometry.bound(y_axis, series.low[i]), y_axis.log)
      fields[4] = datum(geometry.bound(y_axis, series.high[i]), y_axis.log)
    end
    lines[#lines + 1] = table.concat(fields, " ")
  end
  lines[#lines + 1] = "END"
end

---@param lines string[]
---@param name string
---@param label? string
---@param axis muxq.plot.Scale
local function add_axis(lines, name, label, axis)
  lines[#lines + 1] = string.format("set %slabel %s", name, quoted(label))
  lines[#lines + 1] =
    string.format("set %srange [%s:%s]", name, number.scientific(axis.low), number.scientific(axis.high))
  if axis.log then
    lines[#lines + 1] = "set logscale " .. name
    lines[#lines + 1] = string.format("set format %s '%%h'", name)
  end
end

---@param clauses string[]
---@param index integer
---@param series muxq.plot.Series
local function add_clauses(clauses, index, series)
  local look = style.of(series)
  if series.low and (not look.line or #series.x == 1) then
    local bars = "$series%d using 1:2:3:4 with yerrorbars linecolor rgb '%s' pointtype 0 notitle"
    clauses[#clauses + 1] = bars:format(index, look.colour)
  elseif series.low then
    local band =
      "$series%d using 1:3:4 with filledcurves fillcolor rgb '%s' fillstyle transparent solid %s noborder notitle"
    clauses[#clauses + 1] = band:format(index, look.colour, style.BAND_OPACITY)
  end
  local with = series.draw == "steps" and "steps" or (look.line and "lines" or "") .. (look.marked and "points" or "")
  local words =
    { string.format("$series%d using 1:2 with %s linecolor rgb '%s' linewidth 2", index, with, look.colour) }
  words[#words + 1] = look.line and #look.dashes > 0 and "dashtype (" .. table.concat(look.dashes, ",") .. ")" or nil
  words[#words + 1] = look.marked and "pointtype " .. look.marker.gnuplot or nil
  words[#words + 1] = "title " .. quoted(series.label)
  clauses[#clauses + 1] = table.concat(words, " ")
end

---@param figure muxq.Figure
---@return string
function gnuplot.script(figure)
  local x_axis, y_axis = scale.of(figure, "x", 8), scale.of(figure, "y", 8)
  local lines = { "set encoding utf8", "set grid", "set key below Left reverse", "set title " .. quoted(figure.title) }
  add_axis(lines, "x", figure.x.label, x_axis)
  add_axis(lines, "y", figure.y.label, y_axis)
  local clauses = {}
  for index, series in ipairs(figure.series) do
    add_data(lines, index, series, x_axis, y_axis)
    add_clauses(clauses, index, series)
  end
  lines[#lines + 1] = "plot " .. (#clauses > 0 and table.concat(clauses, ", \\\n  ") or "NaN notitle")
  return table.concat(lines, "\n") .. "\n"
end

return gnuplot
