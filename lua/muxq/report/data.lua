-- Tables for programs: CSV (RFC 4180) and JSON (RFC 8259), with every digit of every number.

local check = require("muxq.check")
local number = require("muxq.number")
local schema = require("muxq.rows.schema")
local text = require("muxq.text")

local data = {}

---A spreadsheet runs a cell that begins like a formula, quoted or not, and turns "0110" or "1/2" into a number or date.
---@param label string
---@return boolean
local function misleads_spreadsheet(label)
  if label:find("^[ \t\r\n]*[=+@-]") or label:find("^[\t\r']") then
    return true
  end
  return label:find("^[ $(.]*%d[%d .,/:%%)eE+-]*$") ~= nil or label:lower() == "true" or label:lower() == "false"
end

---@param label string
---@param spreadsheet boolean
---@return string
local function csv_label(label, spreadsheet)
  label = text.of(label):gsub("[%z\1-\8\11\12\14-\31]", " ")
  return '"' .. (spreadsheet and misleads_spreadsheet(label) and "'" or "") .. label:gsub('"', '""') .. '"'
end

---@param value any
---@param spreadsheet boolean
---@return string
local function csv_field(value, spreadsheet)
  if type(value) == "number" or type(value) == "boolean" then
    return text.of(value)
  end
  return value == nil and "" or csv_label(value, spreadsheet)
end

---@param source muxq.report.Table
---@return string
function data.csv(source)
  local columns, fields = source.rows.columns, {}
  for j, name in ipairs(columns) do
    fields[j] = csv_label(schema.heading(source.rows, name), source.spreadsheet)
  end
  local lines = { table.concat(fields, ",") }
  for i, row in ipairs(source.rows) do
    check.tick()
    for j, name in ipairs(columns) do
      fields[j] = csv_field(row[name], source.spreadsheet)
    end
    local line = table.concat(fields, ",")
    lines[i + 1] = line == "" and '""' or line -- readers skip a blank line
  end
  return table.concat(lines, "\r\n") .. "\r\n"
end

local JSON_ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\t"] = "\\t", ["\r"] = "\\r" }
local JSON_NOT_FINITE = { Inf = '"Infinity"', ["-Inf"] = '"-Infinity"', NaN = '"NaN"' }

---@param character string
---@return string
local function json_escape(character)
  return JSON_ESCAPES[character] or string.format("\\u%04x", character:byte())
end

---@param value any
---@return string
local function json_value(value)
  if type(value) == "number" then
    local digits = number.exact(value)
    return JSON_NOT_FINITE[digits] or digits
  elseif value == nil or type(value) == "boolean" then
    return value == nil and "null" or tostring(value)
  end
  -- With < escaped, the document may stand inside an HTML script element.
  return '"' .. text.of(value):gsub('[%z\1-\31"\\<]', json_escape) .. '"'
end

---@param items string[]
---@return string
local function json_list(items)
  return #items == 0 and "[]" or "[\n    " .. table.concat(items, ",\n    ") .. "\n  ]"
end

---@param list muxq.Rows
---@return string
local function json_rows(list)
  local keys, objects, members = {}, {}, {}
  for j, name in ipairs(list.columns) do
    keys[j] = json_value(name) .. ": "
  end
  for i, row in ipairs(list) do
    check.tick()
    for j, name in ipairs(list.columns) do
      members[j] = keys[j] .. json_value(row[name])
    end
    objects[i] = "{" .. table.concat(members, ", ") .. "}"
  end
  return json_list(objects)
end

local JSON_DOCUMENT =
  '{\n  "format": "muxq-table",\n  "version": 1,\n  "title": %s,\n  "columns": %s,\n  "rows": %s\n}\n'

---@param source muxq.report.Table
---@return string
function data.json(source)
  local list, columns = source.rows, {}
  for j, name in ipairs(list.columns) do
    local label, unit = json_value(list.labels[name] or name), json_value(list.units[name])
    columns[j] = string.format('{"name": %s, "label": %s, "unit": %s}', json_value(name), label, unit)
  end
  return JSON_DOCUMENT:format(json_value(source.title), json_list(columns), json_rows(list))
end

return data
