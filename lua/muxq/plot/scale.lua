-- An axis: its range, rounded out to ticks, and the map from values to fractions of its length.

local number = require("muxq.number")

local scale = {}

---@class (exact) muxq.plot.Tick
---@field value number
---@field label? string absent on a minor tick
---@field power? integer the label is followed by this raised exponent

---@class (exact) muxq.plot.Scale
---@field low number
---@field high number
---@field log boolean
---@field ticks muxq.plot.Tick[]

local SLACK = 1e-9 -- of a tick step: rounding must not add a whole step to the range
local SMALLEST, LARGEST = 1e-307, 1.7976931348623157e308

---@param x number
---@return number
local function log10(x)
  return math.log(x) / math.log(10)
end

---Read from text, as 10 ^ n is not always the nearest double.
---@param multiple number
---@param exponent integer
---@return number
local function decimal(multiple, exponent)
  return tonumber(string.format("%.0fe%d", multiple + 0.0, exponent))
end

---@param value number
---@param scientific boolean
---@return muxq.plot.Tick
local function labelled(value, scientific)
  if value == 0 or not scientific then
    return { value = value, label = number.positional(value) }
  end
  local mantissa, exponent = number.scientific(value):match("^(.*)e(.*)$")
  return { value = value, label = mantissa == "1" and "10" or mantissa .. "×10", power = tonumber(exponent) }
end

---The least step of 1, 2 or 5 times a power of ten that is at least `rough`.
---@param rough number
---@return number
---@return number
local function round_step(rough)
  local exponent = math.floor(log10(rough))
  for _, multiple in ipairs({ 1, 2, 5, 10 }) do
    if decimal(multiple, exponent) >= rough * (1 - SLACK) then
      return multiple, exponent
    end
  end
  return 2, exponent + 1
end

---@param low number
---@param high number
---@param fixed table
---@param intervals number
---@return muxq.plot.Scale
local function linear(low, high, fixed, intervals)
  local rough = high / intervals - low / intervals
  local multiple, exponent = round_step(fixed.whole and math.max(rough, 1) or rough)
  local step = decimal(multiple, exponent)
  local first, last = math.floor(low / step + SLACK), math.ceil(high / step - SLACK)
  low = fixed.min or math.max(decimal(first * multiple, exponent), -LARGEST)
  high = fixed.max or math.min(decimal(last * multiple, exponent), LARGEST)
  local size, ticks = math.max(-low, high), {}
  for i = first, last do
    local value = decimal(i * multiple, exponent)
    if value >= low and value <= high then
      ticks[#ticks + 1] = labelled(value, size >= 1e6 or size < 1e-3)
    end
  end
  return { low = low, high = high, log = false, ticks = ticks }
end

---@param decades number
---@param intervals number
---@return number
local function decades_between_labels(decades, intervals)
  for _, stride in ipairs({ 1, 2, 3, 5, 10, 20, 50 }) do
    if decades <= stride * intervals then
      return stride
    end
  end
  return 100
end

---Within a decade or so of range, powers of ten alone would leave the axis with too few labels.
---@param multiple number
---@param exponent integer
---@param stride number
---@param span number
---@return boolean
local function is_labelled(multiple, exponent, stride, span)
  if multiple == 1 then
    return exponent % stride == 0
  end
  return span <= 2 and (multiple == 2 or multiple == 5)
end

---@param low number
---@param high number
---@param stride number
---@return muxq.plot.Tick[]
local function logarithmic_ticks(low, high, stride)
  local span, ticks = log10(high) - log10(low), {}
  for exponent = math.floor(log10(low)) - 1, math.ceil(log10(high)) do
    for multiple = 1, span <= 7 and 9 or 1 do
      local value = decimal(multiple, exponent)
      local within = value >= low and value <= high
      if within and is_labelled(multiple, exponent, stride, span) then
        ticks[#ticks + 1] = labelled(value, low < 1e-3 or high > 1e4)
      elseif within and stride <= 10 then
        ticks[#ticks + 1] = { value = value }
      end
    end
  end
  return ticks
end

---@param low number
---@param high number
---@param fixed table
---@param intervals number
---@return muxq.plot.Scale
local function logarithmic(low, high, fixed, intervals)
  low = fixed.min or decimal(1, math.floor(log10(low) + SLACK))
  high = fixed.max or math.min(decimal(1, math.ceil(log10(high) - SLACK)), LARGEST)
  if high / low < 8 then
    return { low = low, high = high, log = true, ticks = linear(low, high, { min = low, max = high }, intervals).ticks }
  end
  local stride = decades_between_labels(log10(high) - log10(low), intervals * 1.3)
  return { low = low, high = high, log = true, ticks = logarithmic_ticks(low, high, stride) }
end

---Whether a range is empty, or too narrow to be divided into ticks.
---@param low number
---@param high number
---@param log boolean
---@return boolean
function scale.is_flat(low, high, log)
  return high - low <= (log and 1e-6 or 1e-12) * math.max(-low, high) or (not log and high - low < SMALLEST)
end

---@param value number
---@param direction number
---@param log boolean
---@return number
local function widened(value, direction, log)
  local size = math.abs(value)
  local moved = log and value * 2 ^ direction or value + direction * (size < 1e-300 and 1 or size / 10)
  return math.max(math.min(moved, LARGEST), log and SMALLEST or -LARGEST)
end

---@param axis muxq.plot.Axis
---@param value number
---@return boolean
local function is_shown(axis, value)
  return scale.admits(value, axis.log) and value >= (axis.min or value) and value <= (axis.max or value)
end

---The least and greatest values that the series have along an axis, at points that can be drawn.
---@param figure muxq.Figure
---@param name string
---@return number?
---@return number?
---@return boolean
local function extent(figure, name)
  local low, high, log, whole = nil, nil, figure[name].log, true
  for _, series in ipairs(figure.series) do
    for _, values in ipairs(name == "x" and { series.x } or { series.y, series.low, series.high }) do
      for i, value in ipairs(values) do
        if scale.admits(value, log) and (name == "x" or is_shown(figure.x, series.x[i])) then
          low, high = math.min(low or value, value + 0.0), math.max(high or value, value + 0.0)
          whole = whole and number.is_whole(value)
        end
      end
    end
  end
  return low, high, whole
end

---The scale of a figure's axis.
---@param figure muxq.Figure
---@param name "x"|"y"
---@param intervals integer about how many labelled intervals there is room for
---@return muxq.plot.Scale
function scale.of(figure, name, intervals)
  local axis, low, high, whole = figure[name], extent(figure, name)
  local fixed = { min = axis.min, max = axis.max, whole = whole and not (axis.min and axis.max) }
  low, high = axis.min or low or axis.max or 1, axis.max or high or axis.min or 1
  if scale.is_flat(low, high, axis.log) then
    local centre = axis.min or axis.max or low
    low, high = axis.min or widened(centre, -1, axis.log), axis.max or widened(centre, 1, axis.log)
  end
  return (axis.log and logarithmic or linear)(low + 0.0, high + 0.0, fixed, intervals)
end

---Whether a value has a place on an axis: it is a finite number, and positive on a logarithmic one.
---@param value any
---@param log boolean
---@return boolean
function scale.admits(value, log)
  return type(value) == "number" and number.is_finite(value) and (value >= SMALLEST or not log)
end

---Where a value lies: 0 at the low end, 1 at the high end.
---@param axis muxq.plot.Scale
---@param value number
---@return number
function scale.fraction(axis, value)
  if axis.log then
    return (math.log(value) - math.log(axis.low)) / (math.log(axis.high) - math.log(axis.low))
  end
  return (value / 2 - axis.low / 2) / (axis.high / 2 - axis.low / 2)
end

return scale
