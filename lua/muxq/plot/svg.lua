-- Draws a figure as SVG 1.1, with no ids, scripts, style sheets or outside files. The legend stands below the axes,
-- where it can cover no curve, and the figure grows to hold it.

local check = require("muxq.check")
local geometry = require("muxq.plot.geometry")
local layout = require("muxq.plot.layout")
local scale = require("muxq.plot.scale")
local style = require("muxq.plot.style")
local text = require("muxq.text")

local svg = {}

local FONT, TITLE_FONT, LINE_HEIGHT, MARGIN = layout.FONT, layout.TITLE_FONT, layout.LINE_HEIGHT, layout.MARGIN
local SAMPLE, SAMPLE_GAP, ENTRY_GAP = layout.SAMPLE, layout.SAMPLE_GAP, layout.ENTRY_GAP
local TICK, MINOR_TICK = 5, 2.5

---@param value number
---@return string
local function coordinate(value)
  local tenths = math.floor(math.abs(value) * 10 + 0.5)
  local sign = value < 0 and tenths > 0 and "-" or ""
  return string.format(tenths % 10 == 0 and "%s%d" or "%s%d.%d", sign, math.floor(tenths / 10), tenths % 10)
end

---@param x number
---@param y number
---@return string
local function pair(x, y)
  return coordinate(x) .. " " .. coordinate(y)
end

---@param out string[]
---@param format string
---@param ... any
local function add(out, format, ...)
  out[#out + 1] = format:format(...)
end

---@param out string[]
---@param lines string[]
---@param x number
---@param y number
---@param attributes string
local function add_lines(out, lines, x, y, attributes)
  for i, line in ipairs(lines) do
    local baseline = coordinate(y + (i - 1) * LINE_HEIGHT)
    add(out, '<text x="%s" y="%s"%s>%s</text>', coordinate(x), baseline, attributes, text.xml(line))
  end
end

---@param frame table
---@param point number[]
---@return string
local function position(frame, point)
  return pair(frame.left + point[1] * frame.width, frame.bottom - point[2] * frame.height)
end

---@param tick muxq.plot.Tick
---@return string
local function tick_markup(tick)
  local power = tick.power and string.format('<tspan dy="-5" font-size="10">%d</tspan>', tick.power) or ""
  return ((tick.label .. power):gsub("^%-", "−"):gsub(">%-", ">−"))
end

---@param frame table
---@param grid string[]
---@param ticks string[]
---@param labels string[]
local function add_x_ticks(frame, grid, ticks, labels)
  for _, tick in ipairs(frame.x.ticks) do
    local x = frame.left + scale.fraction(frame.x, tick.value) * frame.width
    add(ticks, "M%sv%s", pair(x, frame.bottom), coordinate(tick.label and -TICK or -MINOR_TICK))
    if tick.label then
      add(grid, "M%sV%s", pair(x, frame.bottom), coordinate(frame.top))
      local element = '<text x="%s" y="%s" text-anchor="middle">%s</text>'
      add(labels, element, coordinate(x), coordinate(frame.bottom + 19), tick_markup(tick))
    end
  end
end

---@param frame table
---@param grid string[]
---@param ticks string[]
---@param labels string[]
local function add_y_ticks(frame, grid, ticks, labels)
  for _, tick in ipairs(frame.y.ticks) do
    local y = frame.bottom - scale.fraction(frame.y, tick.value) * frame.height
    add(ticks, "M%sh%s", pair(frame.left, y), coordinate(tick.label and TICK or MINOR_TICK))
    if tick.label then
      add(grid, "M%sh%s", pair(frame.left, y), coordinate(frame.width))
      local element = '<text x="%s" y="%s" text-anchor="end">%s</text>'
      add(labels, element, coordinate(frame.left - 7), coordinate(y + 4.5), tick_markup(tick))
    end
  end
end

---@param out string[]
---@param figure muxq.Figure
---@param frame table
local function add_axes(out, figure, frame)
  local grid, ticks, centred = {}, {}, ' text-anchor="middle"'
  add_x_ticks(frame, grid, ticks, out)
  add_y_ticks(frame, grid, ticks, out)
  add(
    ticks,
    "M%sh%sV%sH%sz",
    position(frame, { 0, 0 }),
    coordinate(frame.width),
    coordinate(frame.top),
    coordinate(frame.left)
  )
  add(out, '<path d="%s" fill="none" stroke="#e2e2e2"/>', table.concat(grid))
  add(out, '<path d="%s" fill="none" stroke="#333"/>', table.concat(ticks))
  add_lines(
    out,
    frame.title,
    figure.width / 2,
    MARGIN + 13,
    centred .. ' font-size="' .. TITLE_FONT .. '" font-weight="bold"'
  )
  add_lines(out, frame.x_label, frame.left + frame.width / 2, frame.bottom + 40, centred)
  add_lines(out, frame.y_label, -frame.top - frame.height / 2, MARGIN + 10, centred .. ' transform="rotate(-90)"')
end

---Points that round to the same place are drawn once, which bounds the size of a dense curve.
---@param frame table
---@param points number[][]
---@return string
local function path_of(frame, points)
  local places = {}
  for _, point in ipairs(points) do
    check.tick()
    local place = position(frame, point)
    places[#places + 1] = place ~= places[#places] and place or nil
  end
  return "M" .. table.concat(places, "L")
end

---@param out string[]
---@param look muxq.plot.Style
---@param path string
local function add_stroke(out, look, path)
  local dashes = #look.dashes > 0 and ' stroke-dasharray="' .. table.concat(look.dashes, " ") .. '"' or ""
  add(
    out,
    '<path d="%s" fill="none" stroke="%s" stroke-width="1.7" stroke-linejoin="round"%s/>',
    path,
    look.colour,
    dashes
  )
end

---@param out string[]
---@param look muxq.plot.Style
---@param place string
local function add_marker(out, look, place)
  add(out, '<path d="M%s%s" fill="%s"/>', place, look.marker.path, look.colour)
end

---@param out string[]
---@param look muxq.plot.Style
---@param path string
local function add_band(out, look, path)
  local element = '<path d="%sz" fill="%s" stroke="%s" stroke-width="1.5" opacity="%s"/>'
  add(out, element, path, look.colour, look.colour, style.BAND_OPACITY)
end

---@param out string[]
---@param figure muxq.Figure
---@param frame table
local function add_bands(out, figure, frame)
  for _, series in ipairs(figure.series) do
    local look, outlines, bars = style.of(series), geometry.bands(series, frame.x, frame.y)
    for _, outline in ipairs(outlines) do
      add_band(out, look, path_of(frame, outline))
    end
    for _, bar in ipairs(bars) do
      add(out, '<path d="%s" fill="none" stroke="%s" stroke-width="1.2"/>', path_of(frame, bar), look.colour)
    end
  end
end

---@param out string[]
---@param figure muxq.Figure
---@param frame table
local function add_curves(out, figure, frame)
  for _, series in ipairs(figure.series) do
    local look = style.of(series)
    for _, line in ipairs(look.line and geometry.lines(series, frame.x, frame.y) or {}) do
      add_stroke(out, look, path_of(frame, line))
    end
    for _, point in ipairs(geometry.marks(series, frame.x, frame.y, look.marked)) do
      check.tick()
      add_marker(out, look, position(frame, point))
    end
  end
end

---@param out string[]
---@param entry table
---@param x number
---@param y number
local function add_entry(out, entry, x, y)
  local look = style.of(entry.series)
  if entry.series.low and look.line then
    add_band(out, look, string.format("M%sh%dv10h-%d", pair(x, y - 5), SAMPLE, SAMPLE))
  end
  if look.line then
    add_stroke(out, look, string.format("M%sh%d", pair(x, y), SAMPLE))
  end
  if look.marked then
    add_marker(out, look, pair(x + SAMPLE / 2, y))
  end
  add_lines(out, entry.lines, x + SAMPLE + SAMPLE_GAP, y + 4.5, "")
end

---Sets the entries in columns, read downwards, and returns the height that they take.
---@param out string[]
---@param figure muxq.Figure
---@param frame table
---@param top number
---@return number
local function add_legend(out, figure, frame, top)
  local room = figure.width - 2 * MARGIN
  local entries, entry_width, entry_height = layout.legend(figure, room)
  if #entries == 0 then
    return 0
  end
  local depth = math.ceil(#entries / math.max(math.floor((room + ENTRY_GAP) / entry_width), 1))
  local width = math.ceil(#entries / depth) * entry_width - ENTRY_GAP
  local left = math.max(math.min(frame.left + (frame.width - width) / 2, figure.width - MARGIN - width), MARGIN)
  for i, entry in ipairs(entries) do
    add_entry(out, entry, left + math.floor((i - 1) / depth) * entry_width, top + 9 + (i - 1) % depth * entry_height)
  end
  return depth * entry_height + 8
end

local DOCUMENT = [[
<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %d %d" role="img"
 font-family="Helvetica, Arial, sans-serif" font-size="%d" fill="#111">
<title>%s</title>
<rect width="%d" height="%d" fill="#fff"/>
%s
</svg>
]]

---@param figure muxq.Figure
---@return string
function svg.draw(figure)
  local frame, out = layout.frame(figure), {}
  add_axes(out, figure, frame)
  add_bands(out, figure, frame)
  add_curves(out, figure, frame)
  local legend_top = frame.bottom + 34 + #frame.x_label * LINE_HEIGHT
  local width, height = figure.width, math.ceil(legend_top + add_legend(out, figure, frame, legend_top))
  local title = text.xml(figure.title or figure.y.label or "plot")
  return DOCUMENT:format(width, height, width, height, FONT, title, width, height, table.concat(out, "\n"))
end

return svg
