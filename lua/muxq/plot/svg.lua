-- Draws a figure as SVG 1.1, with no ids, scripts, style sheets or outside files. The legend stands below the axes,
-- where it can cover no curve, and the figure grows to hold it.

local check = require("muxq.check")
local geometry = require("muxq.plot.geometry")
local scale = require("muxq.plot.scale")
local style = require("muxq.plot.style")
local text = require("muxq.text")

local svg = {}

local FONT, TITLE_FONT, LINE_HEIGHT = 13, 15, 18
local MARGIN, TICK, MINOR_TICK = 12, 5, 2.5
local SAMPLE, SAMPLE_GAP, ENTRY_GAP = 36, 6, 18
local MOST_TEXT_LINES = 4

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

---Fonts differ, so this errs on the wide side.
---@param line string
---@param size? number
---@return number
local function width_of(line, size)
  local _, narrow = line:gsub("[ .,:;'|!ijlt()]", "")
  local _, broad = line:gsub("[mwMW%%@]", "")
  local _, capitals = line:gsub("[A-Z]", "")
  return (size or FONT) * (0.58 * text.width(line) - 0.26 * narrow + 0.3 * broad + 0.14 * capitals)
end

---@param line string
---@param room number
---@param size? number
---@return string
local function shortened(line, room, size)
  local kept = ""
  for character in line:gmatch("[^\128-\191][\128-\191]*") do
    if width_of(kept .. character .. "…", size) > room and width_of(line, size) > room then
      return kept .. "…"
    end
    kept = kept .. character
  end
  return line
end

---@param label? string
---@param room number
---@param size? number
---@return string[]
local function wrapped(label, room, size)
  local lines = {}
  for word in text.line(label or ""):gmatch("[^ ]+") do
    local longer = lines[1] and lines[#lines] .. " " .. word
    local fits = longer and width_of(longer, size) <= room
    if #lines == MOST_TEXT_LINES and not fits then
      lines[#lines] = longer
      break
    end
    lines[fits and #lines or #lines + 1] = fits and longer or word
  end
  for i, line in ipairs(lines) do
    lines[i] = shortened(line, room, size)
  end
  return lines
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

---@param tick muxq.plot.Tick
---@return number
local function tick_width(tick)
  return width_of(tick.label or "") + (tick.power and width_of(tostring(tick.power), 0.75 * FONT) + 2 or 0)
end

---@param axis muxq.plot.Scale
---@return number
local function widest_tick(axis)
  local widest = 0
  for _, tick in ipairs(axis.ticks) do
    widest = math.max(widest, tick_width(tick))
  end
  return widest
end

---@param axis muxq.plot.Scale
---@param length number
---@return boolean
local function is_crowded(axis, length)
  local previous_end = -math.huge
  for _, tick in ipairs(axis.ticks) do
    local centre, half = scale.fraction(axis, tick.value) * length, tick_width(tick) / 2 + 4
    if tick.label and centre - half < previous_end then
      return true
    end
    previous_end = tick.label and centre + half or previous_end
  end
  return false
end

---@param figure muxq.Figure
---@param length number
---@return muxq.plot.Scale
local function x_scale(figure, length)
  local axis
  for intervals = math.max(math.floor(length / 55), 2), 2, -1 do
    axis = scale.of(figure, "x", intervals)
    if not is_crowded(axis, length) then
      break
    end
  end
  return axis
end

---Where the axes, their labels and the title go.
---@param figure muxq.Figure
---@return table
local function frame_of(figure)
  local frame = { title = wrapped(figure.title, figure.width - 2 * MARGIN, 1.08 * TITLE_FONT) }
  frame.top = MARGIN + (#frame.title > 0 and #frame.title * LINE_HEIGHT + 10 or 4)
  frame.height = math.max(figure.height - frame.top - 52, 60)
  frame.bottom = frame.top + frame.height
  frame.y = scale.of(figure, "y", math.max(math.floor(frame.height / 36), 2))
  frame.y_label = wrapped(figure.y.label, frame.height)
  frame.left = MARGIN + #frame.y_label * LINE_HEIGHT + widest_tick(frame.y) + 10
  frame.x = x_scale(figure, figure.width - frame.left - 3 * MARGIN)
  frame.left = math.max(frame.left, widest_tick(frame.x) / 2 + 4)
  frame.width = math.max(figure.width - frame.left - math.max(widest_tick(frame.x) / 2 + 4, MARGIN), 40)
  frame.x_label = wrapped(figure.x.label, frame.width)
  return frame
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

---@param figure muxq.Figure
---@param room number
---@return table[]
---@return number
---@return number
local function legend_entries(figure, room)
  local entries, widest, tallest = {}, 0, 1
  for _, series in ipairs(figure.series) do
    local lines = wrapped(series.label, room - SAMPLE - SAMPLE_GAP)
    for _, line in ipairs(lines) do
      widest, tallest = math.max(widest, width_of(line)), math.max(tallest, #lines)
    end
    entries[#entries + 1] = #lines > 0 and { series = series, lines = lines } or nil
  end
  return entries, SAMPLE + SAMPLE_GAP + widest + ENTRY_GAP, tallest * LINE_HEIGHT
end

---Sets the entries in columns, read downwards, and returns the height that they take.
---@param out string[]
---@param figure muxq.Figure
---@param frame table
---@param top number
---@return number
local function add_legend(out, figure, frame, top)
  local room = figure.width - 2 * MARGIN
  local entries, entry_width, entry_height = legend_entries(figure, room)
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
  local frame, out = frame_of(figure), {}
  add_axes(out, figure, frame)
  add_bands(out, figure, frame)
  add_curves(out, figure, frame)
  local legend_top = frame.bottom + 34 + #frame.x_label * LINE_HEIGHT
  local width, height = figure.width, math.ceil(legend_top + add_legend(out, figure, frame, legend_top))
  local title = text.xml(figure.title or figure.y.label or "plot")
  return DOCUMENT:format(width, height, width, height, FONT, title, width, height, table.concat(out, "\n"))
end

return svg
