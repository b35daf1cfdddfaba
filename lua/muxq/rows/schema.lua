-- The columns of some rows: their order, the check of a name, and their headings.

local check = require("muxq.check")
local refusal = require("muxq.refusal")
local text = require("muxq.text")

local schema = {}

---Columns in the standard order: `leading`, then the other names alphabetically, then the marks of refused points.
---@param leading string[]
---@param names table<string, any>
---@return string[]
function schema.ordered(leading, names)
  local columns, marks, placed = {}, {}, {}
  for _, list in ipairs({ leading, text.sorted_keys(names) }) do
    for _, name in ipairs(list) do
      if not placed[name] then
        table.insert(refusal.MARKS[name] and marks or columns, name)
      end
      placed[name] = true
    end
  end
  for _, name in ipairs(marks) do
    columns[#columns + 1] = name
  end
  return columns
end

---Raises unless the rows have this column. Where no point was solved, the names of the results are not known.
---@param owner string
---@param data muxq.Rows
---@param option string where the name was given
---@param name any
---@return string name
function schema.check_column(owner, data, option, name)
  for _, column in ipairs(data.columns) do
    if column == name then
      return name
    end
  end
  if type(name) ~= "string" or (#data:solved() > 0 and not refusal.MARKS[name]) then
    local message = "%s: %s gives %s, but there is no column of that name; the columns are %s"
    check.fail("invalid", message, owner, option, check.describe(name), text.line(table.concat(data.columns, ", ")))
  end
  return name
end

---One name of a column, or several, as a checked list.
---@param owner string
---@param data muxq.Rows
---@param option string
---@param names any
---@return string[]
function schema.check_columns(owner, data, option, names)
  names = type(names) == "string" and { names } or check.list(owner, option, names)
  if #names == 0 then
    check.fail("invalid", "%s: %s must name at least one column", owner, option)
  end
  for _, name in ipairs(names) do
    schema.check_column(owner, data, option, name)
  end
  return names
end

---A column's label, with its unit in brackets.
---@param data muxq.Rows
---@param name string
---@return string
function schema.heading(data, name)
  return (data.labels[name] or name) .. (data.units[name] and " (" .. data.units[name] .. ")" or "")
end

---Some values of a row in words, such as "buffer = 32 cells, whole". A string speaks for itself unless its column
---has a label.
---@param data muxq.Rows
---@param names string[]
---@param row muxq.Row
---@return string
function schema.describe(data, names, row)
  local parts = {}
  for i, name in ipairs(names) do
    local value, unit = row[name], data.units[name]
    local prefix = (data.labels[name] or type(value) ~= "string") and (data.labels[name] or name) .. " = " or ""
    parts[i] = prefix .. text.of(value) .. (unit and " " .. unit or "")
  end
  return table.concat(parts, ", ")
end

return schema
