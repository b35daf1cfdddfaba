-- The shapes of a series inside the unit square of its axes. Lines are clipped here, not by the renderer, so that a
-- figure needs no ids, which would clash on a page of several.

local check = require("muxq.check")
local scale = require("muxq.plot.scale")

local geometry = {}

---@alias muxq.plot.Point {[1]: number, [2]: number}

local FAR, EDGE = 1e100, 1e-9

---@param value number
---@param low number
---@param high number
---@return number
local function clamp(value, low, high)
  return math.max(low, math.min(value, high))
end

---@param x_axis muxq.plot.Scale
---@param y_axis muxq.plot.Scale
---@param x number
---@param y number
---@return number[]?
local function locate(x_axis, y_axis, x, y)
  if not (scale.admits(x, x_axis.log) and scale.admits(y, y_axis.log)) then
    return nil
  end
  return { clamp(scale.fraction(x_axis, x), -FAR, FAR), clamp(scale.fraction(y_axis, y), -FAR, FAR) }
end

---Stretches of consecutive points; a point that has no place breaks the line.
---@param count integer
---@param point_at function
---@return table[][]
local function runs_of(count, point_at)
  local runs, run = {}, nil
  for i = 1, count do
    check.tick()
    local point = point_at(i)
    if point and not run then
      run = {}
      runs[#runs + 1] = run
    end
    run = point and run
    if run then
      run[#run + 1] = point
    end
  end
  return runs
end

---@param point number[]
---@return boolean
local function is_inside(point)
  return math.abs(point[1] - 0.5) <= 0.5 + EDGE and math.abs(point[2] - 0.5) <= 0.5 + EDGE
end

---@param run number[][]
---@return number[][]
local function with_steps(run)
  local stepped = { run[1] }
  for i = 2, #run do
    stepped[2 * i - 2], stepped[2 * i - 1] = { run[i][1], run[i - 1][2] }, run[i]
  end
  return stepped
end

-- Each edge of the square: the coordinate it bounds, where, and on which side the square lies.
local EDGES = { { 1, 0, 1 }, { 1, 1, -1 }, { 2, 0, 1 }, { 2, 1, -1 } }

---@param point number[]
---@param edge number[]
---@return boolean
local function is_within(point, edge)
  return (point[edge[1]] - edge[2]) * edge[3] >= -EDGE
end

---Measured from the end inside, as the other may be so far out that it has no digits to spare.
---@param inside number[]
---@param outside number[]
---@param edge number[]
---@return number[]
local function crossing(inside, outside, edge)
  local along, across = edge[1], 3 - edge[1]
  local share = (edge[2] - inside[along]) / (outside[along] - inside[along])
  return { [along] = edge[2], [across] = inside[across] + share * (outside[across] - inside[across]) }
end

---The pieces of a line on the inner side of an edge.
---@param run number[][]
---@param edge number[]
---@param pieces number[][][]
local function cut(run, edge, pieces)
  local piece
  for i, point in ipairs(run) do
    check.tick()
    local within = is_within(point, edge)
    if within and not piece then
      piece = { i > 1 and crossing(point, run[i - 1], edge) or nil }
      pieces[#pieces + 1] = piece
    end
    if piece then
      piece[#piece + 1] = within and point or crossing(run[i - 1], point, edge)
    end
    piece = within and piece
  end
end

---@param runs number[][][]
---@return number[][][]
local function clipped(runs)
  for _, edge in ipairs(EDGES) do
    local pieces = {}
    for _, run in ipairs(runs) do
      cut(run, edge, pieces)
    end
    runs = pieces
  end
  return runs
end

---Joining the pieces along each edge in turn clips a closed outline (Sutherland and Hodgman).
---@param outline number[][]
---@return number[][]
local function clipped_outline(outline)
  for _, edge in ipairs(EDGES) do
    local pieces = {}
    outline[#outline + 1] = outline[#outline] ~= outline[1] and outline[1] or nil
    cut(outline, edge, pieces)
    outline = {}
    for _, piece in ipairs(pieces) do
      for _, point in ipairs(piece) do
        outline[#outline + 1] = point
      end
    end
  end
  return outline
end

---@param series muxq.plot.Series
---@param x_axis muxq.plot.Scale
---@param y_axis muxq.plot.Scale
---@return number[][][]
local function series_runs(series, x_axis, y_axis)
  return runs_of(#series.x, function(i)
    return locate(x_axis, y_axis, series.x[i], series.y[i])
  end)
end

---@param series muxq.plot.Series
---@param x_axis muxq.plot.Scale
---@param y_axis muxq.plot.Scale
---@return muxq.plot.Point[][]
function geometry.lines(series, x_axis, y_axis)
  local runs = series_runs(series, x_axis, y_axis)
  for i, run in ipairs(series.draw == "steps" and runs or {}) do
    runs[i] = with_steps(run)
  end
  return clipped(runs)
end

---The points to mark: all that are visible, or only those that no line reaches.
---@param series muxq.plot.Series
---@param x_axis muxq.plot.Scale
---@param y_axis muxq.plot.Scale
---@param all boolean
---@return muxq.plot.Point[]
function geometry.marks(series, x_axis, y_axis, all)
  local marks = {}
  for _, run in ipairs(series_runs(series, x_axis, y_axis)) do
    for _, point in ipairs((all or #run == 1) and run or {}) do
      marks[#marks + 1] = is_inside(point) and point or nil
    end
  end
  return marks
end

---A bound of a band on the axis: one that is infinite, or not positive on a logarithmic axis, goes to the edge.
---@param axis muxq.plot.Scale
---@param value number
---@return number
function geometry.bound(axis, value)
  if value ~= value or scale.admits(value, axis.log) then
    return value
  end
  return value == math.huge and axis.high or axis.low
end

---@param runs table[][]
---@return table[][]
local function singly(runs)
  local singles = {}
  for _, run in ipairs(runs) do
    for _, item in ipairs(run) do
      singles[#singles + 1] = { item }
    end
  end
  return singles
end

---The outlines of a confidence band, and the upright bars of the points that no line joins.
---@param series muxq.plot.Series
---@param x_axis muxq.plot.Scale
---@param y_axis muxq.plot.Scale
---@return muxq.plot.Point[][] outlines
---@return muxq.plot.Point[][] bars
function geometry.bands(series, x_axis, y_axis)
  local outlines, bars = {}, {}
  local runs = runs_of(series.low and #series.x or 0, function(i)
    local low = locate(x_axis, y_axis, series.x[i], geometry.bound(y_axis, series.low[i]))
    local high = locate(x_axis, y_axis, series.x[i], geometry.bound(y_axis, series.high[i]))
    return low and high and { low, high }
  end)
  for _, run in ipairs(series.draw == "points" and singly(runs) or runs) do
    local outline, shapes = {}, #run == 1 and bars or outlines
    for i, bounds in ipairs(run) do
      outline[i], outline[2 * #run + 1 - i] = bounds[1], bounds[2]
    end
    outline = clipped_outline(outline)
    shapes[#shapes + 1] = #outline > 0 and outline or nil
  end
  return outlines, bars
end

return geometry
