-- How curves are told apart. The colours are Okabe and Ito's, which people with any common colour blindness can
-- separate, less their yellow, which is faint on white. Dashes and markers vary too, for print without colour.

local style = {}

local COLOURS = { "#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9" }
local DASHES = { {}, { 7, 3 }, { 2, 3 }, { 9, 3, 2, 3 }, { 13, 4 }, { 7, 3, 2, 3, 2, 3 } }

-- `path` is SVG, relative to the marker's centre; `gnuplot` is the point type of the same shape.
local MARKERS = {
  { path = "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0z", gnuplot = 7 },
  { path = "m-2.7-2.7h5.4v5.4h-5.4z", gnuplot = 5 },
  { path = "m0-3.8l3.5 6.2h-7z", gnuplot = 9 },
  { path = "m0-3.8l3.8 3.8l-3.8 3.8l-3.8-3.8z", gnuplot = 13 },
  { path = "m0 3.8l3.5-6.2h-7z", gnuplot = 11 },
}

-- More markers than this would hide the line.
local MOST_MARKED_POINTS = 20

---@class (exact) muxq.plot.Style
---@field colour string
---@field dashes integer[] lengths drawn and skipped in turn; empty for a solid line
---@field marker {path: string, gnuplot: integer}
---@field line boolean
---@field marked boolean

---@param list any[]
---@param index integer
---@return any
local function cyclic(list, index)
  return list[(index - 1) % #list + 1]
end

---@param series muxq.plot.Series
---@return muxq.plot.Style
function style.of(series)
  return {
    colour = cyclic(COLOURS, series.colour),
    dashes = cyclic(DASHES, series.dash),
    marker = cyclic(MARKERS, series.marker),
    line = series.draw ~= "points",
    marked = series.draw == "points" or (series.draw == nil and #series.x <= MOST_MARKED_POINTS),
  }
end

---How many colours there are.
style.COLOURS = #COLOURS

---The opacity of a confidence band.
style.BAND_OPACITY = "0.2"

return style
