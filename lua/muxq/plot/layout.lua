-- Where the parts of a figure go: the widths of its text, the frame of its axes, and the entries of its legend.

local scale = require("muxq.plot.scale")
local text = require("muxq.text")

local FONT, TITLE_FONT, LINE_HEIGHT, MARGIN = 13, 15, 18, 12
local SAMPLE, SAMPLE_GAP, ENTRY_GAP = 36, 6, 18
local MOST_TEXT_LINES = 4

local layout = {
  FONT = FONT,
  TITLE_FONT = TITLE_FONT,
  LINE_HEIGHT = LINE_HEIGHT,
  MARGIN = MARGIN,
  SAMPLE = SAMPLE,
  SAMPLE_GAP = SAMPLE_GAP,
  ENTRY_GAP = ENTRY_GAP,
}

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

---The ticks whose labels would run into the one before.
---@param axis muxq.plot.Scale
---@param length number
---@return muxq.plot.Tick[]
local function crowded_ticks(axis, length)
  local crowded, previous_end = {}, -math.huge
  for _, tick in ipairs(axis.ticks) do
    local centre, half = scale.fraction(axis, tick.value) * length, tick_width(tick) / 2 + 4
    if tick.label and centre - half < previous_end then
      crowded[#crowded + 1] = tick
    elseif tick.label then
      previous_end = centre + half
    end
  end
  return crowded
end

---@param figure muxq.Figure
---@param length number
---@return muxq.plot.Scale
local function x_scale(figure, length)
  local axis
  for intervals = math.max(math.floor(length / 55), 2), 2, -1 do
    axis = scale.of(figure, "x", intervals)
    if #crowded_ticks(axis, length) == 0 then
      break
    end
  end
  return axis
end

---Where the axes, their labels and the title go.
---@param figure muxq.Figure
---@return table
function layout.frame(figure)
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
  for _, tick in ipairs(crowded_ticks(frame.x, frame.width + 8)) do
    tick.label, tick.power = nil, nil
  end
  frame.x_label = wrapped(figure.x.label, frame.width)
  return frame
end

---The labelled curves, and the size that each takes in the legend.
---@param figure muxq.Figure
---@param room number
---@return table[] entries
---@return number width
---@return number height
function layout.legend(figure, room)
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

return layout
