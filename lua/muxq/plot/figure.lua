-- A figure: its series, axes and size, checked and ready to be written as SVG or for gnuplot.

local check = require("muxq.check")
local file = require("muxq.file")
local gnuplot = require("muxq.plot.gnuplot")
local scale = require("muxq.plot.scale")
local svg = require("muxq.plot.svg")
local text = require("muxq.text")

local figure = {}

---@class muxq.FigureOptions
---@field title? string
---@field x_label? string
---@field y_label? string
---@field x_log? boolean
---@field y_log? boolean
---@field x_min? number
---@field x_max? number
---@field y_min? number
---@field y_max? number
---@field width? integer pixels; default 560
---@field height? integer pixels, without the legend; default 380

---@class (exact) muxq.plot.Series
---@field label? string
---@field x number[]
---@field y number[] NaN where there is no value
---@field low? number[]
---@field high? number[]
---@field draw? "line"|"points"|"steps" default: a line, with markers if its points are few
---@field colour integer
---@field dash integer
---@field marker integer

---@class (exact) muxq.plot.Axis
---@field label? string
---@field log boolean
---@field min? number
---@field max? number

---@class muxq.Figure
---@field title? string
---@field width integer
---@field height integer
---@field x muxq.plot.Axis
---@field y muxq.plot.Axis
---@field series muxq.plot.Series[]
local Figure = { __name = "muxq.Figure" }
Figure.__index = Figure

local OPTIONS =
  { "title", "x_label", "y_label", "x_log", "y_log", "x_min", "x_max", "y_min", "y_max", "width", "height" }
local DRAW = { "line", "points", "steps" }
local MOST_CURVES = 1000
local WRITERS = { svg = svg.draw, gp = gnuplot.script, gnuplot = gnuplot.script, plt = gnuplot.script }

---@return string
function Figure:__tostring()
  return text.line(
    string.format("figure of %s%s", text.counted(#self.series, "curve"), self.title and ": " .. self.title or "")
  )
end

---@param value any
---@return boolean
function figure.is(value)
  return getmetatable(value) == Figure
end

---@param method string
---@param self any
---@param ... any
---@return muxq.Figure
local function enter(method, self, ...)
  if not figure.is(self) then
    check.fail("invalid", "figure:%s: call it with a colon, as in figure:%s(...)", method, method)
  end
  check.no_more("figure:" .. method, ...)
  return self
end

---The figure as an SVG document.
---@return string
function Figure:svg(...)
  return svg.draw(enter("svg", self, ...))
end

---The figure as a gnuplot script that holds its data.
---@return string
function Figure:gnuplot(...)
  return gnuplot.script(enter("gnuplot", self, ...))
end

---Writes the figure: as SVG to a path that ends in .svg, for gnuplot to one in .gp, .gnuplot or .plt.
---@param path string
---@return muxq.Figure self
function Figure:save(path, ...)
  enter("save", self, ...)
  file.write(path, file.format("figure:save", path, WRITERS)(self))
  return self
end

---@param options function
---@param name string
---@param default {label?: string, log?: boolean}
---@return muxq.plot.Axis
local function axis_of(options, name, default)
  local axis = { label = options(name .. "_label", check.string) or default.label }
  axis.log = options(name .. "_log", check.boolean)
  if axis.log == nil then
    axis.log = default.log or false
  end
  local bounds = { min = axis.log and 1e-300 or -1e300, max = 1e300 }
  axis.min = options(name .. "_min", check.number, bounds)
  axis.max = options(name .. "_max", check.number, bounds)
  return axis
end

---A figure without series, from the options that all kinds of plot share.
---@param owner string
---@param given any
---@param own_options string[] the other options that the caller takes
---@param defaults? {x?: {label?: string, log?: boolean}, y?: {label?: string, log?: boolean}}
---@return muxq.Figure
function figure.new(owner, given, own_options, defaults)
  local known = {}
  for _, names in ipairs({ own_options, OPTIONS }) do
    for _, name in ipairs(names) do
      known[#known + 1] = name
    end
  end
  check.options(owner, given, known)
  local function optional(name, checker, bounds)
    if given[name] ~= nil then
      return checker(owner, name, given[name], bounds)
    end
    return nil
  end
  local made = { title = optional("title", check.string), series = {} }
  made.width = optional("width", check.integer, { min = 240, max = 10000 }) or 560
  made.height = optional("height", check.integer, { min = 160, max = 10000 }) or 380
  for _, name in ipairs({ "x", "y" }) do
    local axis = axis_of(optional, name, defaults and defaults[name] or {})
    if axis.min and axis.max and scale.is_flat(axis.min, axis.max, axis.log) then
      check.fail("invalid", "%s: %s_max must be clearly greater than %s_min", owner, name, name)
    end
    made[name] = axis
  end
  return setmetatable(made, Figure)
end

---@param owner string
---@param made muxq.Figure
---@param series muxq.plot.Series
function figure.add_series(owner, made, series)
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
function figure.draw_option(owner, draw)
  return draw ~= nil and check.choice(owner, "draw", draw, DRAW) or nil
end

---@param owner string
---@param options table
function figure.check_band(owner, options)
  if (options.low == nil) ~= (options.high == nil) then
    check.fail("invalid", "%s: a band needs both low and high", owner)
  end
end

return figure
