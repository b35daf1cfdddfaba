-- What sweeps give and reports take: a list of rows, each a plain table, with the names of its columns in order.
-- No method changes its rows; each returns a new list.

local check = require("muxq.check")
local order = require("muxq.rows.order")
local refusal = require("muxq.refusal")
local schema = require("muxq.rows.schema")
local text = require("muxq.text")

local rows = {}

---@alias muxq.Row table<string, any>

---@class muxq.Rows
---@field [integer] muxq.Row
---@field columns string[] the names of the columns, in order
---@field labels table<string, string> headings and axis titles, by column
---@field units table<string, string> by column
local Rows = { __name = "muxq.Rows" }
Rows.__index = Rows

---@return string
function Rows:__tostring()
  local refused = #self:failed()
  local marked = refused > 0 and string.format(" (%d refused)", refused) or ""
  return string.format("%s%s: %s", text.counted(#self, "row"), marked, text.line(table.concat(self.columns, ", ")))
end

---@param source table
---@param target? table
---@return table
local function copy(source, target)
  target = target or {}
  for key, value in pairs(source) do
    target[key] = value
  end
  return target
end

---Makes a list of rows into Rows, in place and unchecked.
---@param list muxq.Row[]
---@param columns string[]
---@param like? {labels?: table<string, string>, units?: table<string, string>}
---@return muxq.Rows
function rows.wrap(list, columns, like)
  list.columns, list.labels, list.units =
    copy(columns), copy(like and like.labels or {}), copy(like and like.units or {})
  return setmetatable(list, Rows)
end

---Rows are plain tables, so a script may have put anything among them.
---@param owner string
---@param list muxq.Rows|table[]
---@return muxq.Rows|table[]
local function check_tables(owner, list)
  for position, row in ipairs(list) do
    if type(row) ~= "table" then
      check.refuse(owner, "row " .. position, row, "a table of named values")
    end
  end
  return list
end

---@param owner string
---@param position integer
---@param row muxq.Row
---@param names table
local function note_names(owner, position, row, names)
  for name in pairs(row) do
    if type(name) ~= "string" then
      check.fail("invalid", "%s: row %d has a value without a name; write { load = 0.5 }", owner, position)
    end
    names[name] = true
  end
end

---Rows as they are, or Rows made from a plain list of tables.
---@param owner string
---@param list any
---@return muxq.Rows
function rows.from(owner, list)
  if getmetatable(list) == Rows then
    return check_tables(owner, list)
  elseif type(list) == "userdata" then
    check.refuse(owner, "rows", list, "a list; report.measures gives the rows of a result")
  end
  local copied, names = {}, {}
  for i, row in ipairs(check_tables(owner, check.list(owner, "rows", list))) do
    check.tick()
    note_names(owner, i, row, names)
    copied[i] = row
  end
  return rows.wrap(copied, schema.ordered({}, names))
end

---@param value any
---@return boolean
function rows.is_rows(value)
  return getmetatable(value) == Rows
end

---@param method string
---@param self any
---@param ... any
---@return string
local function enter(method, self, ...)
  local owner = "rows:" .. method
  if getmetatable(self) ~= Rows then
    check.fail("invalid", "%s: call it with a colon, as in rows:%s(...)", owner, method)
  end
  check.no_more(owner, ...)
  check_tables(owner, self)
  return owner
end

---@param owner string
---@param self muxq.Rows
---@param condition any
---@return function
local function predicate(owner, self, condition)
  if type(condition) ~= "table" then
    return check.callable(owner, "condition", condition)
  end
  for name in pairs(condition) do
    schema.check_column(owner, self, "condition", name)
  end
  return function(row)
    for name, value in pairs(condition) do
      if row[name] ~= value then
        return false
      end
    end
    return true
  end
end

---@param self muxq.Rows
---@param accepts function
---@return muxq.Rows
local function matching(self, accepts)
  local kept = {}
  for _, row in ipairs(self) do
    check.tick()
    if accepts(row) then
      kept[#kept + 1] = row
    end
  end
  return rows.wrap(kept, self.columns, self)
end

---The rows that have the given values, or for which a function is true.
---@param condition table<string, any>|fun(row: muxq.Row): any
---@return muxq.Rows
function Rows:filter(condition, ...)
  return matching(self, predicate(enter("filter", self, ...), self, condition))
end

---The first row that `filter` would keep.
---@param condition table<string, any>|fun(row: muxq.Row): any
---@return muxq.Row?
function Rows:find(condition, ...)
  local accepts = predicate(enter("find", self, ...), self, condition)
  for _, row in ipairs(self) do
    if accepts(row) then
      return row
    end
  end
  return nil
end

---The rows of the points that were not refused.
---@return muxq.Rows
function Rows:solved(...)
  enter("solved", self, ...)
  local kept = matching(self, function(row)
    return row.failure == nil
  end)
  for i = #kept.columns, 1, -1 do
    if refusal.MARKS[kept.columns[i]] then
      table.remove(kept.columns, i)
    end
  end
  return kept
end

---The rows of the points that were refused.
---@return muxq.Rows
function Rows:failed(...)
  enter("failed", self, ...)
  return matching(self, function(row)
    return row.failure ~= nil
  end)
end

---The values of a column, from the rows that have one.
---@param name string
---@return any[]
function Rows:column(name, ...)
  local owner = enter("column", self, ...)
  schema.check_column(owner, self, "name", check.string(owner, "name", name))
  local values = {}
  for _, row in ipairs(self) do
    values[#values + 1] = row[name]
  end
  return values
end

---Only these columns, in this order. Refused points keep their marks.
---@param names string|string[]
---@return muxq.Rows
function Rows:select(names, ...)
  names = schema.check_columns(enter("select", self, ...), self, "names", names)
  local columns, selected = schema.ordered(names, #self:failed() > 0 and refusal.MARKS or {}), {}
  for i, row in ipairs(self) do
    check.tick()
    selected[i] = {}
    for _, name in ipairs(columns) do
      selected[i][name] = row[name]
    end
  end
  return rows.wrap(selected, columns, self)
end

---Adds or replaces a column, computed from each row but those of refused points.
---@param name string
---@param compute fun(row: muxq.Row): any
---@return muxq.Rows
function Rows:derive(name, compute, ...)
  local owner = enter("derive", self, ...)
  check.string(owner, "name", name)
  check.callable(owner, "compute", compute)
  local derived = {}
  for i, row in ipairs(self) do
    check.tick()
    derived[i] = copy(row)
    if row.failure == nil then
      derived[i][name] = compute(row)
    end
  end
  return rows.wrap(derived, schema.ordered(self.columns, { [name] = true }), self)
end

---Rows with the `labels` and `units` of an options table added to their own.
---@param owner string
---@param self muxq.Rows
---@param options {labels?: any, units?: any}
---@return muxq.Rows
function rows.annotated(owner, self, options)
  local annotated = matching(self, type)
  for _, option in ipairs({ "labels", "units" }) do
    local given = options[option] == nil and {} or options[option]
    if type(given) ~= "table" then
      check.refuse(owner, option, given, "a table by column")
    end
    for name, value in pairs(given) do
      schema.check_column(owner, self, option, name)
      annotated[option][name] = check.string(owner, option .. "." .. name, value)
    end
  end
  return annotated
end

---Gives columns the labels and units that tables and plots show.
---@param options {labels?: table<string, string>, units?: table<string, string>}
---@return muxq.Rows
function Rows:annotate(options, ...)
  local owner = enter("annotate", self, ...)
  check.options(owner, options, { "labels", "units" })
  return rows.annotated(owner, self, options)
end

---Sorts by one column or several. Equal rows keep their order, and rows without a value come last.
---@param names string|string[]
---@param direction? "ascending"|"descending"
---@return muxq.Rows
function Rows:sort(names, direction, ...)
  local owner = enter("sort", self, ...)
  names = schema.check_columns(owner, self, "names", names)
  direction =
    check.choice(owner, "direction", direction == nil and "ascending" or direction, { "ascending", "descending" })
  return rows.wrap(order.sorted(self, names, direction == "descending"), self.columns, self)
end

---@class (exact) muxq.Group
---@field key table<string, any> the values that the rows share
---@field rows muxq.Rows

---Splits the rows by the values of one column or several, in order of first appearance.
---@param names string|string[]
---@return muxq.Group[]
function Rows:group(names, ...)
  names = schema.check_columns(enter("group", self, ...), self, "names", names)
  local groups = order.groups(self, names)
  for _, group in ipairs(groups) do
    rows.wrap(group.rows, self.columns, self)
  end
  return groups
end

---@param row muxq.Row
---@param column string
---@return string
local function pivot_name(row, column)
  return column .. "=" .. text.of(row[column])
end

---@param owner string
---@param group muxq.Group
---@param column string
---@param value string
---@return table
local function pivot_row(owner, group, column, value)
  local pivoted, filled = copy(group.key), {}
  for _, row in ipairs(group.rows) do
    check.tick()
    local name = pivot_name(row, column)
    if filled[name] then
      check.fail("invalid", "%s: two rows fall in one cell of '%s'; filter first, or name more in `row`", owner, name)
    end
    filled[name], pivoted[name] = true, row[value]
    if row[value] == nil then
      pivoted[name] = row.failure
    end
  end
  return pivoted
end

---A table with a row for each value of `row` and a column, named as in "load=0.5", for each value of `column`.
---The cell of a refused point holds the kind of its failure.
---@param options {row: string|string[], column: string, value: string}
---@return muxq.Rows
function Rows:pivot(options, ...)
  local owner = enter("pivot", self, ...)
  check.options(owner, options, { "row", "column", "value" })
  local keys = schema.check_columns(owner, self, "row", options.row)
  local column = schema.check_column(owner, self, "column", check.string(owner, "column", options.column))
  local value = schema.check_column(owner, self, "value", check.string(owner, "value", options.value))
  local pivoted = rows.wrap({}, keys, self)
  for _, group in ipairs(self:group(column)) do
    local name = pivot_name(group.key, column)
    pivoted.columns[#pivoted.columns + 1] = name
    pivoted.labels[name], pivoted.units[name] = schema.describe(self, { column }, group.key), self.units[value]
  end
  for i, group in ipairs(self:group(keys)) do
    pivoted[i] = pivot_row(owner, group, column, value)
  end
  return pivoted
end

return rows
