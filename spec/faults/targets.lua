-- Joins what muxq has, what is declared of it, and the catalogue's calls of it.
local catalogue = require("spec.faults.catalogue")
local declared = require("spec.faults.declared")
local interface = require("spec.faults.interface")
local specimens = require("spec.faults.specimens")
local typing = require("spec.faults.typing")

local targets = {}
local unpack = table.unpack or unpack

-- Every function and method: its `name`, the function `run`, its `signature`, and its `entry` in the catalogue; and for
-- a method, the `class` and an `object`.
function targets.all()
  local list = {}
  for _, name in ipairs(interface.sorted(interface.functions)) do
    list[#list + 1] =
      { name = name, run = interface.functions[name], signature = declared.functions[name], entry = catalogue[name] }
  end
  for _, class in ipairs(interface.sorted(specimens.make)) do
    local object = specimens.make[class]()
    local methods = interface.methods(object)
    for _, method in ipairs(interface.sorted(methods)) do
      local name, signature = class .. ":" .. method, declared.classes["muxq." .. class].methods[method]
      local entry = catalogue[name] or (signature and #signature.parameters == 0 and { {} }) or nil
      list[#list + 1] = { name = name, run = methods[method], signature = signature, entry = entry, class = class }
      list[#list].object = entry and entry.object or object
    end
  end
  return list
end

function targets.parameter(target, position)
  local parameters = target.signature.parameters
  local last = parameters[#parameters]
  return parameters[position] or (last and last.name == "..." and last) or nil
end

local function extend(path, key)
  local longer = { unpack(path) }
  longer[#longer + 1] = key
  return longer
end

local function add_places(places, place)
  places[#places + 1] = place
  for _, key in ipairs(typing.is_plain(place.value) and interface.sorted(place.value) or {}) do
    local type, is_option = typing.entry(place.type, place.value, key)
    place.has_options = place.has_options or is_option
    add_places(places, {
      path = extend(place.path, key),
      value = place.value[key],
      type = type,
      name = is_option and key or place.name,
      label = place.label .. (is_option and "." .. key or "[]"),
      is_option = is_option,
    })
  end
end

-- The arguments of a call and all that lies within them. A place has the `path` of keys that leads to it, its `value`
-- and declared `type`, the `name` of its option or parameter, and a `label` such as "options.classes[].rate".
function targets.places(target, arguments)
  local places = {}
  for position, value in ipairs(arguments) do
    local parameter = targets.parameter(target, position)
    local name = parameter.name
    add_places(places, { path = { position }, value = value, type = parameter.type, name = name, label = name })
  end
  return places
end

-- A copy of nested tables, with another value at the end of a path.
function targets.replace(tree, path, value, depth)
  depth = depth or 1
  if depth > #path then
    return value
  end
  local copy = {}
  for key, entry in pairs(tree) do
    copy[key] = entry
  end
  copy[path[depth]] = targets.replace(tree[path[depth]], path, value, depth + 1)
  return copy
end

function targets.add(tree, path, key, value)
  return targets.replace(tree, extend(path, key), value)
end

local function pack(...)
  return { n = select("#", ...), ... }
end

local MOST_ARGUMENTS = 8
targets.PLACE = ("%s:%d: "):format(debug.getinfo(1, "S").short_src, debug.getinfo(1, "l").currentline + 4)

-- The results as a list. Errors are to be placed at the line of the call, targets.PLACE.
function targets.apply(run, ...)
  return pack(run(...))
end

function targets.call(target, arguments, object)
  local count = MOST_ARGUMENTS
  while count > 0 and arguments[count] == nil do
    count = count - 1
  end
  if target.object then
    return targets.apply(target.run, object or target.object, unpack(arguments, 1, count))
  end
  return targets.apply(target.run, unpack(arguments, 1, count))
end

return targets
