-- Sorting and grouping of lists of rows by the values of their columns.

local check = require("muxq.check")
local text = require("muxq.text")

local order = {}

local RANKS, UNORDERED = { number = 1, string = 2, boolean = 3 }, 4

---@param value any
---@return number
local function rank(value)
  return value == value and RANKS[type(value)] or UNORDERED
end

---Whether a comes before b; nil where neither comes first.
---@param a any
---@param b any
---@param descending boolean
---@return boolean?
local function precedes(a, b, descending)
  if rank(a) ~= rank(b) then
    return rank(a) < rank(b)
  elseif a == b or rank(a) == UNORDERED then
    return nil
  elseif type(a) == "number" then
    return (a < b) ~= descending
  end
  return text.before(tostring(a), tostring(b)) ~= descending
end

---A stable sort. Numbers come before strings, and missing values last, in either direction.
---@param list muxq.Row[]
---@param names string[]
---@param descending boolean
---@return muxq.Row[]
function order.sorted(list, names, descending)
  local positions = {}
  for i = 1, #list do
    positions[i] = i
  end
  table.sort(positions, function(i, j)
    check.tick()
    for _, name in ipairs(names) do
      local verdict = precedes(list[i][name], list[j][name], descending)
      if verdict ~= nil then
        return verdict
      end
    end
    return i < j
  end)
  local sorted = {}
  for i, position in ipairs(positions) do
    sorted[i] = list[position]
  end
  return sorted
end

local MISSING, NOT_A_NUMBER = {}, {}

---Walks a tree of tables, one level a column, to the node for this row's values.
---@param node table
---@param row muxq.Row
---@param names string[]
---@return table
local function node_for(node, row, names)
  for _, name in ipairs(names) do
    local value = row[name]
    local key = value == nil and MISSING or value ~= value and NOT_A_NUMBER or value
    node[key] = node[key] or {}
    node = node[key]
  end
  return node
end

---The rows that share their values in some columns, in order of first appearance.
---@param list muxq.Row[]
---@param names string[]
---@return {key: table<string, any>, rows: muxq.Row[]}[]
function order.groups(list, names)
  local groups, tree = {}, {}
  for _, row in ipairs(list) do
    check.tick()
    local group = node_for(tree, row, names)
    if not group.rows then
      group.key, group.rows = {}, {}
      for _, name in ipairs(names) do
        group.key[name] = row[name]
      end
      groups[#groups + 1] = group
    end
    group.rows[#group.rows + 1] = row
  end
  return groups
end

return order
