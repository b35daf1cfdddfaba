-- Parses LuaCATS type expressions, as far as muxq uses them. A type is a table whose `kind` is "name", "literal",
-- "union", "list", "map", "record" or "function".
local notation = {}

notation.NIL = { kind = "name", name = "nil" }

function notation.optional(type)
  return { kind = "union", type, notation.NIL }
end

-- Consumes what a pattern matches at the cursor, and returns its capture or true.
local function take(cursor, pattern)
  local _, last, capture = cursor.text:find("^%s*" .. pattern, cursor.at)
  if last then
    cursor.at = last + 1
    return capture or true
  end
  return nil
end

local function expect(cursor, pattern)
  return take(cursor, pattern) or error(("expected %s at %d in: %s"):format(pattern, cursor.at, cursor.text))
end

local union

-- Reads `name?: type, ...` up to the closing bracket.
local function members(cursor, closing)
  local list = {}
  while not take(cursor, closing) do
    local name = tonumber(take(cursor, "%[(%d+)%]") or "") or expect(cursor, "([%w_.]+)")
    local optional = take(cursor, "%?")
    expect(cursor, ":")
    local type = union(cursor, true)
    list[#list + 1] = { name = name, type = optional and notation.optional(type) or type }
    take(cursor, ",")
  end
  return list
end

local function signature(cursor, nested)
  local made = { kind = "function", parameters = members(cursor, "%)"), results = {} }
  local more = take(cursor, ":")
  while more do
    made.results[#made.results + 1] = union(cursor, nested)
    more = not nested and take(cursor, ",")
  end
  return made
end

local function record(cursor)
  local fields = {}
  for _, member in ipairs(members(cursor, "}")) do
    fields[member.name] = member.type
  end
  return { kind = "record", fields = fields }
end

local function map(cursor)
  local key = union(cursor, true)
  expect(cursor, ",")
  local element = union(cursor, true)
  expect(cursor, ">")
  return { kind = "map", key = key, element = element }
end

local function atom(cursor, nested)
  if take(cursor, "%(") then
    local inner = union(cursor, true)
    expect(cursor, "%)")
    return inner
  elseif take(cursor, "fun%(") then
    return signature(cursor, nested)
  elseif take(cursor, "{") then
    return record(cursor)
  elseif take(cursor, "table<") then
    return map(cursor)
  end
  local literal = take(cursor, '"([^"]*)"')
  return literal and { kind = "literal", value = literal:gsub("\\t", "\t") }
    or { kind = "name", name = expect(cursor, "([%a_][%w_.]*)") }
end

local function suffixed(cursor, nested)
  local type = atom(cursor, nested)
  while take(cursor, "%[%]") do
    type = { kind = "list", element = type }
  end
  return take(cursor, "%?") and notation.optional(type) or type
end

function union(cursor, nested)
  local choices = { kind = "union" }
  repeat
    choices[#choices + 1] = suffixed(cursor, nested)
  until not take(cursor, "|")
  return #choices > 1 and choices or choices[1]
end

-- The type at the start of a text; the rest is its description.
function notation.parse(text)
  return (union({ text = text, at = 1 }, false))
end

return notation
