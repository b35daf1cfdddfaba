-- Turns rows into the headings and cells that people read, with digits chosen column by column.

local check = require("muxq.check")
local number = require("muxq.number")
local rows = require("muxq.rows")
local schema = require("muxq.rows.schema")
local text = require("muxq.text")

local cells = {}

---@class (exact) muxq.ReportOptions
---@field title? string
---@field columns? string|string[] which columns, in order
---@field labels? table<string, string> by column
---@field units? table<string, string> by column
---@field digits? integer|table<string, integer> significant digits, for all columns or by column; default 4
---@field spreadsheet? boolean CSV: false writes labels as they are, even those a spreadsheet would take for formulas

---@class (exact) muxq.report.Table
---@field rows muxq.Rows
---@field title? string
---@field digits table<string, integer>
---@field spreadsheet boolean

---@class (exact) muxq.report.Column
---@field heading string
---@field numeric boolean it holds a number, and so is set flush right
---@field cells string[]
---@field numbers boolean[] which cells are numbers

local OPTIONS = { "title", "columns", "labels", "units", "digits", "spreadsheet" }
local DEFAULT_DIGITS = 4
local TYPED_DIGITS = 7 -- a number this short was given, not computed, and is shown whole
local SMALLEST_POSITIONAL, LARGEST_POSITIONAL = 1e-3, 1e15

---@param owner string
---@param data muxq.Rows
---@param option any
---@return table<string, integer>
local function digits_by_column(owner, data, option)
  local digits, bounds = {}, { min = 1, max = 17 }
  if type(option) == "table" then
    for name, count in pairs(option) do
      schema.check_column(owner, data, "digits", name)
      digits[name] = check.integer(owner, "digits." .. name, count, bounds)
    end
  elseif option ~= nil then
    check.integer(owner, "digits", option, bounds)
    for _, name in ipairs(data.columns) do
      digits[name] = option
    end
  end
  return digits
end

---Checks the arguments that every table format takes.
---@param owner string
---@param list any
---@param options any
---@return muxq.report.Table
function cells.table(owner, list, options)
  options = options == nil and {} or options
  check.options(owner, options, OPTIONS)
  local data = rows.annotated(owner, rows.from(owner, list), options)
  return {
    rows = options.columns == nil and data
      or data:select(schema.check_columns(owner, data, "columns", options.columns)),
    title = options.title ~= nil and check.string(owner, "title", options.title) or nil,
    digits = digits_by_column(owner, data, options.digits),
    spreadsheet = options.spreadsheet == nil or check.boolean(owner, "spreadsheet", options.spreadsheet),
  }
end

---@param value any
---@return boolean
local function is_ordinary(value)
  return type(value) == "number" and number.is_finite(value) and value ~= 0
end

---@param value number
---@return integer
---@return integer
local function decimals_of(value)
  local digits, exponent = number.digits(value)
  return #digits - exponent - 1, #digits
end

---Widens a style to suit one more value: whether all are whole or short, the decimals they then need, and whether any
---is extreme.
---@param style? table
---@param value any
---@return table
local function survey(style, value)
  style = style or { exact = true, decimals = 0, scientific = false }
  if is_ordinary(value) then
    local size = math.abs(value)
    style.scientific = style.scientific or size < SMALLEST_POSITIONAL or size >= LARGEST_POSITIONAL
    if style.exact and not number.is_whole(value) then
      local decimals, length = decimals_of(value)
      style.exact, style.decimals = length <= TYPED_DIGITS, math.max(style.decimals, decimals)
    end
  end
  return style
end

---The style of each column. Those of a pivot, such as "load=0.5" and "load=0.9", share one.
---@param data muxq.Rows
---@return table
local function styles_of(data)
  local styles, shared = {}, {}
  for _, name in ipairs(data.columns) do
    local family = name:match("^[^=]*=") or name
    for _, row in ipairs(data) do
      check.tick()
      shared[family] = survey(shared[family], row[name])
    end
    styles[name] = shared[family]
  end
  return styles
end

---The digits before the point are never rounded away.
---@param value number
---@param digits integer
---@return string
local function rounded(value, digits)
  local _, exponent = number.digits(value)
  return number.positional(value, math.max(digits, exponent + 1))
end

---@param value number
---@param decimals integer
---@return string
local function padded(value, decimals)
  local whole, fraction = number.positional(value):match("^([^.]*)%.?(.*)$")
  return decimals == 0 and whole or whole .. "." .. fraction .. ("0"):rep(decimals - #fraction)
end

---@param value number
---@param style table
---@param digits? integer
---@return string
local function number_cell(value, style, digits)
  local exact = style.exact and (not digits or style.decimals == 0)
  if not number.is_finite(value) or (value == 0 and (style.scientific or not exact)) then
    return number.exact(value)
  elseif style.scientific then
    return number.scientific(value, digits or not exact and DEFAULT_DIGITS or nil)
  end
  return exact and padded(value, style.decimals) or rounded(value, digits or DEFAULT_DIGITS)
end

---@param value any
---@return string
local function other_cell(value)
  if type(value) == "boolean" then
    return value and "yes" or "no"
  end
  return value == nil and "" or text.line(value)
end

---@param source muxq.report.Table
---@param name string
---@param style? table
---@return muxq.report.Column
local function column_of(source, name, style)
  local data = source.rows
  local column = { heading = text.line(schema.heading(data, name)), numeric = false, cells = {}, numbers = {} }
  for i, row in ipairs(data) do
    check.tick()
    local value = row[name]
    column.numbers[i] = type(value) == "number"
    column.numeric = column.numeric or column.numbers[i]
    if column.numbers[i] then
      column.cells[i] = number_cell(value, style or survey(nil, value), source.digits[name])
    else
      column.cells[i] = other_cell(value)
    end
  end
  return column
end

---@param data muxq.Rows
---@param wanted string
---@return boolean
local function has_column(data, wanted)
  for _, name in ipairs(data.columns) do
    if name == wanted then
      return true
    end
  end
  return false
end

-- A long reason would stretch the table, so the reasons become notes below it.
local MOST_NOTES = 5

---@param data muxq.Rows
---@return string[]
local function notes_of(data)
  local notes, seen = {}, {}
  local failed = has_column(data, "reason") and data:failed() or {}
  for i, row in ipairs(failed) do
    local note = text.line(tostring(row.failure) .. ": " .. tostring(row.reason))
    if not seen[note] and #notes == MOST_NOTES then
      notes[#notes + 1] = "and " .. text.counted(#failed - i + 1, "more refused point")
      break
    elseif not seen[note] then
      notes[#notes + 1], seen[note] = note, true
    end
  end
  return notes
end

---@param source muxq.report.Table
---@return muxq.report.Column[] columns
---@return string[] notes why points were refused
function cells.columns(source)
  -- Beside a column of units or measures, each row is a quantity of its own.
  local mixed = has_column(source.rows, "unit") or has_column(source.rows, "measure")
  local columns, styles = {}, mixed and {} or styles_of(source.rows)
  for _, name in ipairs(source.rows.columns) do
    if name ~= "reason" or not has_column(source.rows, "failure") then
      columns[#columns + 1] = column_of(source, name, styles[name])
    end
  end
  return columns, notes_of(source.rows)
end

return cells
